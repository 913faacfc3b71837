/* MPI's default error handler stays in place: a failed call or a lost rank ends the whole job, and
 * the journal keeps the work. */
#include "sweep/mpi/world.h"

#include "base/clock.h"
#include "sweep/cluster.h"

#include <mpi.h>
#include <pthread.h>
#include <stdlib.h>

/* Threads take turns at MPI, which asks less of the library than MPI_THREAD_MULTIPLE. */
typedef struct {
    Cluster cluster;
    pthread_mutex_t lock;
} World;

/* MPI's own waits spin, which would take a core from the workers. */
static void await(World *world, MPI_Request *request) {
    const double started = clock_seconds();
    for (int done;; clock_sleep(cluster_pause(clock_seconds() - started))) {
        pthread_mutex_lock(&world->lock);
        MPI_Test(request, &done, MPI_STATUS_IGNORE);
        pthread_mutex_unlock(&world->lock);
        if (done)
            return;
    }
}

static void send_message(Cluster *cluster, size_t rank, size_t channel, const void *bytes,
                         size_t size) {
    World *world = (World *)cluster;
    MPI_Request request;
    pthread_mutex_lock(&world->lock);
    MPI_Isend(bytes, (int)size, MPI_BYTE, (int)rank, (int)channel, MPI_COMM_WORLD, &request);
    pthread_mutex_unlock(&world->lock);
    await(world, &request);
} /* NOLINT(clang-analyzer-optin.mpi.MPI-Checker): it does not know that MPI_Test completes. */

static bool poll_message(Cluster *cluster, size_t *rank, size_t channel, void *bytes,
                         size_t capacity) {
    World *world = (World *)cluster;
    const int source = *rank == ANY_RANK ? MPI_ANY_SOURCE : (int)*rank;
    MPI_Message message;
    MPI_Status status;
    MPI_Request request;
    int found = 0;
    pthread_mutex_lock(&world->lock);
    /* A probe that fails makes progress, so a second may find what has already arrived. */
    for (int tries = 0; tries < 2 && !found; tries++)
        MPI_Improbe(source, (int)channel, MPI_COMM_WORLD, &found, &message, &status);
    if (found)
        MPI_Imrecv(bytes, (int)capacity, MPI_BYTE, &message, &request);
    pthread_mutex_unlock(&world->lock);
    if (found) {
        await(world, &request);
        *rank = (size_t)status.MPI_SOURCE;
    }
    return found;
}

fg_status world_join(Cluster **cluster, Diagnostic *diagnostic) {
    int threading, rank, size;
    *cluster = NULL;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    if (size == 1)
        return FG_OK;
    if (threading < MPI_THREAD_SERIALIZED)
        return FAIL(diagnostic, "this MPI library does not support MPI_THREAD_SERIALIZED");
    World *world = malloc(sizeof *world);
    if (!world)
        return FAIL(diagnostic, "out of memory");
    *world = (World){{(size_t)rank, (size_t)size, send_message, poll_message, .failed = false},
                     PTHREAD_MUTEX_INITIALIZER};
    *cluster = &world->cluster;
    return FG_OK;
}

void world_leave(Cluster *cluster) {
    if (cluster && !cluster->disbanded)
        MPI_Abort(MPI_COMM_WORLD, FG_FAILED);
    MPI_Finalize();
    free(cluster);
}
