#include "sweep/relay.h"

#include "base/clock.h"
#include "sweep/tally.h"

#include <math.h>

static const double heartbeat_seconds = 0.2, longest_serving_seconds = 0.02;

typedef enum {
    REQUEST_STORE,     /* the parcel follows on the thread's channel; no reply */
    REQUEST_TRADE,     /* the reply, then any state, comes on the thread's channel */
    REQUEST_HEARTBEAT, /* the reply comes on CHANNEL_WATCH */
    REQUEST_LEAVE      /* no reply */
} RequestKind;

typedef struct {
    RequestKind kind;
    bool stopping, journaled;
    size_t thread, size;
    Trade trade;
} Request;

typedef struct {
    Offer offer;
    bool stop;
} Reply;

struct Remote {
    Cluster *cluster;
    const Reporter *reporter;
    void **states; /* for each thread, room for the state of a resumed tile */
};

static fg_status ask(Offer *offer, const Remote *remote, Request request, size_t channel,
                     Diagnostic *diagnostic) {
    Cluster *cluster = remote->cluster;
    Reply reply;
    cluster->send(cluster, 0, CHANNEL_REQUESTS, &request, sizeof request);
    cluster_receive(cluster, 0, channel, &reply, sizeof reply);
    *offer = reply.offer;
    if (offer->state.size > 0) {
        offer->state.bytes = remote->states[request.thread];
        cluster_receive(cluster, 0, channel, offer->state.bytes, MAX_PARCEL_BYTES);
    }
    return reply.stop ? CANCEL(diagnostic, "stopped") : FG_OK;
}

static fg_status store_remotely(void *context, size_t thread, Parcel parcel,
                                Diagnostic *diagnostic) {
    (void)diagnostic;
    Cluster *cluster = ((Remote *)context)->cluster;
    const Request request = {.kind = REQUEST_STORE,
                             .journaled = parcel.journaled,
                             .thread = thread,
                             .size = parcel.size};
    cluster->send(cluster, 0, CHANNEL_REQUESTS, &request, sizeof request);
    cluster->send(cluster, 0, CHANNEL_THREADS + thread, parcel.bytes, parcel.size);
    return FG_OK;
}

static fg_status trade_remotely(Offer *offer, void *context, size_t thread, Trade trade,
                                Diagnostic *diagnostic) {
    const Request request = {.kind = REQUEST_TRADE, .thread = thread, .trade = trade};
    return ask(offer, context, request, CHANNEL_THREADS + thread, diagnostic);
}

/* A stop passes both ways, even while every worker is deep in one item. */
static fg_status beat(double *pause, void *context, Diagnostic *diagnostic) {
    const Remote *remote = context;
    const Request request = {.kind = REQUEST_HEARTBEAT,
                             .stopping = !reporter_progress(remote->reporter, 0, 1)};
    Offer unused;
    *pause = heartbeat_seconds;
    return ask(&unused, remote, request, CHANNEL_WATCH, diagnostic);
}

Remote *relay_remote(Arena *arena, Cluster *cluster, size_t threads, const Reporter *reporter) {
    Remote *remote = NEW(arena, Remote, 1);
    *remote = (Remote){cluster, reporter, NEW(arena, void *, threads)};
    for (size_t thread = 0; thread < threads; thread++)
        remote->states[thread] = parcel_room(arena);
    return remote;
}

fg_status relay_work(Remote *remote, Crew *crew, double tile_seconds, Diagnostic *diagnostic) {
    Cluster *cluster = remote->cluster;
    const Foreman foreman = {remote, store_remotely, trade_remotely, beat, tile_seconds};
    const fg_status status = crew_run(crew, foreman, diagnostic);
    const Request request = {.kind = REQUEST_LEAVE};
    cluster->send(cluster, 0, CHANNEL_REQUESTS, &request, sizeof request);
    /* A stop is the coordinator's to explain. */
    return status == FG_CANCELLED ? FG_OK : status;
}

struct Relay {
    Cluster *cluster;
    Depot *depot;
    size_t seats_per_rank, working_ranks;
    void *buffer;
    double last_request;
    Tally relaying;
    fg_status status;
    Diagnostic diagnostic;
};

Relay *relay_new(Arena *arena, Cluster *cluster, Depot *depot, size_t seats_per_rank) {
    Relay *relay = NEW(arena, Relay, 1);
    *relay = (Relay){.cluster = cluster,
                     .depot = depot,
                     .seats_per_rank = seats_per_rank,
                     .working_ranks = cluster->size - 1,
                     .buffer = parcel_room(arena),
                     .last_request = clock_seconds()};
    return relay;
}

/* Tiles that come in while the run is stopping are kept, but not those after a failure. */
static bool accepts_tiles(const Relay *relay) {
    return relay->status == FG_OK || relay->status == FG_CANCELLED;
}

static void note(Relay *relay, fg_status status, const Diagnostic *diagnostic) {
    if (status != FG_OK && status != relay->status && accepts_tiles(relay)) {
        relay->status = status;
        relay->diagnostic = *diagnostic;
    }
}

static void answer(Relay *relay, size_t rank, const Request *request) {
    Cluster *cluster = relay->cluster;
    const size_t seat = rank * relay->seats_per_rank + request->thread;
    size_t channel = CHANNEL_THREADS + request->thread;
    const Parcel parcel = {relay->buffer, request->size, request->journaled};
    Diagnostic diagnostic;
    Reply reply = {0};
    switch (request->kind) {
    case REQUEST_LEAVE: relay->working_ranks--; return;
    case REQUEST_STORE:
        cluster_receive(cluster, rank, channel, relay->buffer, MAX_PARCEL_BYTES);
        if (accepts_tiles(relay))
            note(relay, depot_store(relay->depot, seat, parcel, &diagnostic), &diagnostic);
        return;
    case REQUEST_TRADE:
        if (accepts_tiles(relay))
            note(relay, depot_trade(&reply.offer, relay->depot, seat, request->trade, &diagnostic),
                 &diagnostic);
        break;
    case REQUEST_HEARTBEAT:
        if (request->stopping)
            note(relay, CANCEL(&diagnostic, "stopped"), &diagnostic);
        channel = CHANNEL_WATCH;
        break;
    }
    reply.stop = relay->status != FG_OK;
    cluster->send(cluster, rank, channel, &reply, sizeof reply);
    if (reply.offer.state.size > 0)
        cluster->send(cluster, rank, channel, reply.offer.state.bytes, reply.offer.state.size);
}

fg_status relay_serve(double *pause, Relay *relay, fg_status status, Diagnostic *diagnostic) {
    note(relay, status, diagnostic);
    const double started = clock_seconds();
    Request request;
    for (size_t rank = ANY_RANK;
         relay->last_request - started < longest_serving_seconds &&
         relay->cluster->poll(relay->cluster, &rank, CHANNEL_REQUESTS, &request, sizeof request);
         rank = ANY_RANK) {
        answer(relay, rank, &request);
        tally_add(&relay->relaying, request.trade.done > 0,
                  sizeof request + (request.kind == REQUEST_STORE ? request.size : sizeof(Reply)),
                  fmax(started, relay->last_request));
        relay->last_request = clock_seconds();
    }
    *pause = cluster_pause(clock_seconds() - relay->last_request);
    if (relay->status != FG_OK)
        *diagnostic = relay->diagnostic;
    return relay->status;
}

fg_status relay_finish(Relay *relay, fg_status status, const Reporter *reporter,
                       Diagnostic *diagnostic) {
    for (double pause;; clock_sleep(pause)) {
        status = relay_serve(&pause, relay, status, diagnostic);
        if (relay->working_ranks == 0)
            break;
    }
    tally_report(&relay->relaying, "relay", reporter);
    return status;
}
