/* The processes that mpirun or srun started, as a Cluster. Only feigen-mpi links this. */
#pragma once

#include "sweep/sweep.h"

/* Sets `cluster` to NULL if this process is the only one. After a failure the process must
 * exit, which ends the others. */
fg_status world_join(Cluster **cluster, Diagnostic *diagnostic);

/* Waits for the other ranks, or ends them if the cluster was not disbanded. */
void world_leave(Cluster *cluster);
