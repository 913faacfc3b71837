/* The command line, for feigen and feigen-mpi alike. */
#pragma once

#include "sweep/sweep.h"

/* Returns the exit status. `cluster` is NULL for this process alone. */
int cli_main(int argc, char **argv, Cluster *cluster);
