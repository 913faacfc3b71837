/* The ranks that share a job. Rank 0 is the coordinator, and every message is to it or from it. */
#pragma once

#include "sweep/sweep.h"

#define ANY_RANK SIZE_MAX

/* Messages between two ranks keep their order within a channel. Each thread of a rank has its own
 * channel, from CHANNEL_THREADS on. */
enum { CHANNEL_VOTES, CHANNEL_REQUESTS, CHANNEL_WATCH, CHANNEL_THREADS };

/* Any thread may use the transport. If a rank dies, the transport ends them all. */
struct Cluster {
    size_t rank, size;
    void (*send)(Cluster *cluster, size_t rank, size_t channel, const void *bytes, size_t size);
    /* Takes a message if one is waiting from `*rank`, which may be ANY_RANK, and sets `*rank`. */
    bool (*poll)(Cluster *cluster, size_t *rank, size_t channel, void *bytes, size_t capacity);
    bool failed;    /* the ranks have agreed that the present job has failed */
    bool disbanded; /* they have agreed to talk no more */
};

/* How long to sleep before polling again, after a wait of `waited` seconds so far. Ranks share
 * their cores with workers, so they never spin. */
double cluster_pause(double waited);

void cluster_receive(Cluster *cluster, size_t rank, size_t channel, void *bytes, size_t capacity);

/* A rank's job and threads. cluster_agree turns the threads into their sum and their maximum. */
typedef struct {
    uint64_t identity;
    size_t threads, max_threads;
} RankInfo;

/* Waits for every rank, and gives all of them the status and diagnostic of the first that is not
 * FG_OK. After that, and until cluster_end_job, it returns its own `status` at once, as the others
 * have left the job. `ranks` may be NULL. */
fg_status cluster_agree(Cluster *cluster, fg_status status, RankInfo *ranks,
                        Diagnostic *diagnostic);
