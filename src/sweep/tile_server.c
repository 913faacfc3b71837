#include "sweep/tile_server.h"

#include "base/clock.h"
#include "sweep/overhead.h"

#include <math.h>

static const double HEARTBEAT_SECONDS = 0.2, MAX_SERVING_SECONDS = 0.02;

typedef enum {
    MESSAGE_STORE,     /* the buffer follows on the thread's channel; no reply */
    MESSAGE_ASSIGN,    /* the reply, then any state, comes on the thread's channel */
    MESSAGE_HEARTBEAT, /* the reply comes on CHANNEL_WATCH */
    MESSAGE_LEAVE      /* no reply */
} MessageKind;

typedef struct {
    MessageKind kind;
    bool stopping, journaled;
    size_t thread, size;
    TileRequest request;
    double underway; /* at a heartbeat */
} Message;

typedef struct {
    TileAssignment assignment;
    bool stop;
} Reply;

typedef struct {
    Cluster *cluster;
    const Reporter *reporter;
    void **states; /* for each thread, room for the state of a resumed tile */
} TileClient;

static fg_status ask(TileAssignment *assignment, const TileClient *client, Message message,
                     size_t channel, Diagnostic *diagnostic) {
    Cluster *cluster = client->cluster;
    Reply reply;
    cluster->send(cluster, 0, CHANNEL_REQUESTS, &message, sizeof message);
    cluster_receive(cluster, 0, channel, &reply, sizeof reply);
    *assignment = reply.assignment;
    if (assignment->state.size > 0) {
        assignment->state.bytes = client->states[message.thread];
        cluster_receive(cluster, 0, channel, assignment->state.bytes, MAX_BUFFER_BYTES);
    }
    return reply.stop ? CANCEL(diagnostic, "stopped") : FG_OK;
}

static fg_status store_remotely(void *context, size_t thread, ResultBuffer buffer,
                                Diagnostic *diagnostic) {
    (void)diagnostic;
    Cluster *cluster = ((TileClient *)context)->cluster;
    const Message message = {.kind = MESSAGE_STORE,
                             .journaled = buffer.journaled,
                             .thread = thread,
                             .size = buffer.size};
    cluster->send(cluster, 0, CHANNEL_REQUESTS, &message, sizeof message);
    cluster->send(cluster, 0, CHANNEL_THREADS + thread, buffer.bytes, buffer.size);
    return FG_OK;
}

static fg_status assign_remotely(TileAssignment *assignment, void *context, size_t thread,
                                 TileRequest request, Diagnostic *diagnostic) {
    const Message message = {.kind = MESSAGE_ASSIGN, .thread = thread, .request = request};
    return ask(assignment, context, message, CHANNEL_THREADS + thread, diagnostic);
}

/* A stop passes both ways, even while every worker is deep in one item. */
static fg_status send_heartbeat(double *pause, void *context, double underway,
                                Diagnostic *diagnostic) {
    const TileClient *client = context;
    const Message message = {.kind = MESSAGE_HEARTBEAT,
                             .stopping = !reporter_poll(client->reporter),
                             .underway = underway};
    TileAssignment unused;
    *pause = HEARTBEAT_SECONDS;
    return ask(&unused, client, message, CHANNEL_WATCH, diagnostic);
}

fg_status tile_client_run(Arena *arena, Cluster *cluster, ThreadPool *pool, size_t threads,
                          double tile_seconds, const Reporter *reporter, Diagnostic *diagnostic) {
    TileClient client = {cluster, reporter, NEW(arena, void *, threads)};
    for (size_t thread = 0; thread < threads; thread++)
        client.states[thread] = result_buffer_room(arena);
    TRY(cluster_agree(cluster, FG_OK, NULL, diagnostic));
    const TileSource source = {&client, store_remotely, assign_remotely, send_heartbeat,
                               tile_seconds};
    const fg_status status = thread_pool_run(pool, source, diagnostic);
    const Message message = {.kind = MESSAGE_LEAVE};
    cluster->send(cluster, 0, CHANNEL_REQUESTS, &message, sizeof message);
    /* A stop is the coordinator's to explain. */
    return status == FG_CANCELLED ? FG_OK : status;
}

struct TileServer {
    Cluster *cluster; /* or NULL */
    Collector *collector;
    size_t slots_per_rank, working_ranks;
    void *bytes;
    double *underway; /* on each rank */
    double last_message;
    Overhead overhead;
    fg_status status;
    Diagnostic diagnostic;
};

TileServer *tile_server_new(Arena *arena, Cluster *cluster, Collector *collector,
                            const RankInfo *ranks) {
    const size_t size = cluster ? cluster->size : 1;
    collector_start(collector, ranks->threads, ranks->max_threads * size);
    TileServer *server = NEW(arena, TileServer, 1);
    *server = (TileServer){.cluster = cluster,
                           .collector = collector,
                           .slots_per_rank = ranks->max_threads,
                           .working_ranks = size - 1,
                           .bytes = cluster ? result_buffer_room(arena) : NULL,
                           .underway = NEW(arena, double, size),
                           .last_message = clock_seconds()};
    return server;
}

/* Tiles that come in while the run is stopping are kept, but not those after a failure. */
static bool accepts_tiles(const TileServer *server) {
    return server->status == FG_OK || server->status == FG_CANCELLED;
}

static void record_status(TileServer *server, fg_status status, const Diagnostic *diagnostic) {
    if (status != FG_OK && status != server->status && accepts_tiles(server)) {
        server->status = status;
        server->diagnostic = *diagnostic;
    }
}

static void answer(TileServer *server, size_t rank, const Message *message) {
    Cluster *cluster = server->cluster;
    const size_t slot = rank * server->slots_per_rank + message->thread;
    size_t channel = CHANNEL_THREADS + message->thread;
    const ResultBuffer buffer = {server->bytes, message->size, message->journaled};
    Diagnostic diagnostic;
    Reply reply = {0};
    switch (message->kind) {
    case MESSAGE_LEAVE: server->working_ranks--; return;
    case MESSAGE_STORE:
        cluster_receive(cluster, rank, channel, server->bytes, MAX_BUFFER_BYTES);
        if (accepts_tiles(server))
            record_status(server, collector_store(server->collector, slot, buffer, &diagnostic),
                          &diagnostic);
        return;
    case MESSAGE_ASSIGN:
        server->underway[rank] = 0; /* or finished items would count twice */
        if (accepts_tiles(server))
            record_status(server,
                          collector_assign(&reply.assignment, server->collector, slot,
                                           message->request, &diagnostic),
                          &diagnostic);
        break;
    case MESSAGE_HEARTBEAT:
        server->underway[rank] = message->underway;
        if (message->stopping)
            record_status(server, CANCEL(&diagnostic, "stopped"), &diagnostic);
        channel = CHANNEL_WATCH;
        break;
    }
    reply.stop = server->status != FG_OK;
    cluster->send(cluster, rank, channel, &reply, sizeof reply);
    if (reply.assignment.state.size > 0)
        cluster->send(cluster, rank, channel, reply.assignment.state.bytes,
                      reply.assignment.state.size);
}

/* Answers the requests that are waiting, and says how long to rest. */
static fg_status serve(double *pause, TileServer *server, fg_status status,
                       Diagnostic *diagnostic) {
    record_status(server, status, diagnostic);
    const double started = clock_seconds();
    Message message;
    for (size_t rank = ANY_RANK;
         server->last_message - started < MAX_SERVING_SECONDS &&
         server->cluster->poll(server->cluster, &rank, CHANNEL_REQUESTS, &message, sizeof message);
         rank = ANY_RANK) {
        answer(server, rank, &message);
        overhead_add(&server->overhead, message.request.done > 0,
                     sizeof message +
                         (message.kind == MESSAGE_STORE ? message.size : sizeof(Reply)),
                     fmax(started, server->last_message));
        server->last_message = clock_seconds();
    }
    *pause = cluster_pause(clock_seconds() - server->last_message);
    if (server->status != FG_OK)
        *diagnostic = server->diagnostic;
    return server->status;
}

static fg_status store_here(void *server, size_t thread, ResultBuffer buffer,
                            Diagnostic *diagnostic) {
    return collector_store(((TileServer *)server)->collector, thread, buffer, diagnostic);
}

static fg_status assign_here(TileAssignment *assignment, void *server, size_t thread,
                             TileRequest request, Diagnostic *diagnostic) {
    return collector_assign(assignment, ((TileServer *)server)->collector, thread, request,
                            diagnostic);
}

static fg_status watch_here(double *pause, void *context, double underway, Diagnostic *diagnostic) {
    TileServer *server = context;
    for (size_t rank = 1; server->cluster && rank < server->cluster->size; rank++)
        underway += server->underway[rank];
    const fg_status status = collector_report(server->collector, underway, diagnostic);
    *pause = WATCH_SECONDS;
    return server->cluster ? serve(pause, server, status, diagnostic) : status;
}

fg_status tile_server_run(TileServer *server, ThreadPool *pool, double tile_seconds,
                          const Reporter *reporter, Diagnostic *diagnostic) {
    const TileSource source = {server, store_here, assign_here, watch_here, tile_seconds};
    fg_status status = thread_pool_run(pool, source, diagnostic);
    for (double pause = 0; server->working_ranks > 0;) {
        clock_sleep(pause);
        status = status == FG_OK ? watch_here(&pause, server, 0, diagnostic)
                                 : serve(&pause, server, status, diagnostic);
    }
    if (server->cluster)
        overhead_report(&server->overhead, "relay", reporter);
    return status;
}
