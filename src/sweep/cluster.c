#include "sweep/cluster.h"

#include "base/clock.h"

#include <math.h>

typedef struct {
    fg_status status;
    bool leaving;
    RankInfo ranks;
    Diagnostic diagnostic;
} Vote;

bool cluster_is_coordinator(const Cluster *cluster) {
    return !cluster || cluster->rank == 0;
}

double cluster_pause(double waited) {
    return fmin(fmax(waited / 4, 2e-5), 1e-3);
}

void cluster_receive(Cluster *cluster, size_t rank, size_t channel, void *bytes, size_t capacity) {
    const double started = clock_seconds();
    while (!cluster->poll(cluster, &rank, channel, bytes, capacity))
        clock_sleep(cluster_pause(clock_seconds() - started));
}

static void count_vote(Vote *verdict, const Vote *vote, size_t rank) {
    const bool differs =
        vote->ranks.identity != verdict->ranks.identity || vote->leaving != verdict->leaving;
    verdict->leaving = verdict->leaving || vote->leaving;
    verdict->ranks.threads += vote->ranks.threads;
    verdict->ranks.max_threads = size_max(verdict->ranks.max_threads, vote->ranks.max_threads);
    if (verdict->status != FG_OK)
        return;
    if (vote->status != FG_OK) {
        verdict->status = vote->status;
        diagnostic_set(&verdict->diagnostic, "rank %zu: %s", rank, vote->diagnostic.message);
    } else if (differs) {
        verdict->status = FAIL(&verdict->diagnostic,
                               "rank %zu has a different job than rank 0; all ranks need the same "
                               "model, settings and version of feigen",
                               rank);
    }
}

/* Turns this rank's vote into the verdict of all. */
static fg_status hold_vote(Cluster *cluster, Vote *verdict, Diagnostic *diagnostic) {
    if (verdict->status != FG_OK)
        verdict->diagnostic = *diagnostic;
    if (cluster_is_coordinator(cluster)) {
        for (size_t rank = 1; rank < cluster->size; rank++) {
            Vote vote;
            cluster_receive(cluster, rank, CHANNEL_VOTES, &vote, sizeof vote);
            count_vote(verdict, &vote, rank);
        }
        for (size_t rank = 1; rank < cluster->size; rank++)
            cluster->send(cluster, rank, CHANNEL_VOTES, verdict, sizeof *verdict);
    } else {
        cluster->send(cluster, 0, CHANNEL_VOTES, verdict, sizeof *verdict);
        cluster_receive(cluster, 0, CHANNEL_VOTES, verdict, sizeof *verdict);
    }
    cluster->disbanded = verdict->leaving;
    cluster->failed = verdict->status != FG_OK;
    if (cluster->failed)
        *diagnostic = verdict->diagnostic;
    return verdict->status;
}

fg_status cluster_agree(Cluster *cluster, fg_status status, RankInfo *ranks,
                        Diagnostic *diagnostic) {
    if (!cluster || cluster->failed || (cluster->disbanded && status != FG_OK))
        return status;
    if (cluster->disbanded)
        return FAIL(diagnostic, "a rank has left");
    Vote vote = {.status = status, .ranks = ranks ? *ranks : (RankInfo){0}};
    status = hold_vote(cluster, &vote, diagnostic);
    if (ranks)
        *ranks = vote.ranks;
    return status;
}

fg_status cluster_end_job(Cluster *cluster, fg_status status, Diagnostic *diagnostic) {
    status = cluster_agree(cluster, status, NULL, diagnostic);
    if (cluster)
        cluster->failed = false;
    return status;
}

fg_status cluster_disband(Cluster *cluster, fg_status status, Diagnostic *diagnostic) {
    if (!cluster || cluster->disbanded)
        return status;
    return hold_vote(cluster, &(Vote){.status = status, .leaving = true}, diagnostic);
}
