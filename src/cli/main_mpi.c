#include "cli/cli.h"
#include "sweep/mpi/world.h"

#include <stdio.h>

int main(int argc, char **argv) {
    Cluster *cluster;
    Diagnostic diagnostic;
    if (world_join(&cluster, &diagnostic) != FG_OK) {
        fprintf(stderr, "feigen: %s\n", diagnostic.message);
        return FG_FAILED;
    }
    const int status = cli_main(argc, argv, cluster);
    world_leave(cluster);
    return status;
}
