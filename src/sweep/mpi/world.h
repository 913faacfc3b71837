/* The processes that mpirun or srun started, as a Cluster. Only feigen-mpi links this. */
#pragma once

#include "sweep/sweep.h"

/* Sets `cluster` to NULL if this process is the only one. Whatever the status, call world_leave. */
fg_status world_join(Cluster **cluster, Diagnostic *diagnostic);

/* Waits for the other ranks. */
void world_leave(Cluster *cluster);
