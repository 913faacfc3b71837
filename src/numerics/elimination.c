#include "numerics/elimination.h"

#include "base/cancel.h"

typedef LIST(uint32_t) Indices;

typedef struct {
    Indices neighbours; /* until it is eliminated, also some that have been */
    size_t degree, mark;
    bool is_eliminated;
} Vertex;

typedef struct {
    Indices waiting; /* with this degree when they came; first in, first out */
    size_t served;
} Queue;

typedef struct {
    Arena *arena;
    Vertex *vertices;
    Queue *queues; /* by degree */
    size_t least_degree, stamp;
} Ordering;

static void connect(Ordering *ordering, uint32_t a, uint32_t b) {
    PUSH(ordering->arena, ordering->vertices[a].neighbours, b);
    PUSH(ordering->arena, ordering->vertices[b].neighbours, a);
    ordering->vertices[a].degree++;
    ordering->vertices[b].degree++;
}

static void enqueue(Ordering *ordering, uint32_t index) {
    const size_t degree = ordering->vertices[index].degree;
    PUSH(ordering->arena, ordering->queues[degree].waiting, index);
    ordering->least_degree = size_min(degree, ordering->least_degree);
}

static uint32_t next_pivot(Ordering *ordering) {
    for (;; ordering->least_degree++)
        for (Queue *queue = &ordering->queues[ordering->least_degree];
             queue->served < queue->waiting.count;) {
            const uint32_t index = queue->waiting.items[queue->served++];
            const Vertex *vertex = &ordering->vertices[index];
            if (!vertex->is_eliminated && vertex->degree == ordering->least_degree)
                return index;
        }
}

/* Drops the eliminated from a vertex's neighbours, and marks the rest with a new stamp. */
static void mark_neighbours(Ordering *ordering, Vertex *vertex) {
    Indices *list = &vertex->neighbours;
    size_t kept = 0;
    ordering->stamp++;
    for (size_t k = 0; k < list->count; k++)
        if (!ordering->vertices[list->items[k]].is_eliminated) {
            ordering->vertices[list->items[k]].mark = ordering->stamp;
            list->items[kept++] = list->items[k];
        }
    list->count = kept;
}

/* Joins each pair of the vertices. The one of the highest degree goes last and is not scanned, so
 * a variable that all others read costs no more than they do. */
static void join_all(Ordering *ordering, Indices clique) {
    cancel_point(clique.count * clique.count);
    Vertex *vertices = ordering->vertices;
    for (size_t k = 0; k + 1 < clique.count; k++) {
        const uint32_t own = clique.items[k], last = clique.items[clique.count - 1];
        if (vertices[own].degree > vertices[last].degree)
            clique.items[k] = last, clique.items[clique.count - 1] = own;
    }
    for (size_t k = 0; k + 1 < clique.count; k++) {
        mark_neighbours(ordering, &vertices[clique.items[k]]);
        for (size_t j = k + 1; j < clique.count; j++)
            if (vertices[clique.items[j]].mark != ordering->stamp)
                connect(ordering, clique.items[k], clique.items[j]);
    }
}

/* Leaves each vertex with the neighbours that it had when it was eliminated: its row of U. */
static bool order_pivots(uint32_t *pivots, Ordering *ordering, size_t n, size_t max_entries) {
    size_t entries = 0;
    for (uint32_t i = 0; i < n; i++)
        enqueue(ordering, i);
    for (size_t k = 0; k < n; k++) {
        Vertex *pivot = &ordering->vertices[pivots[k] = next_pivot(ordering)];
        mark_neighbours(ordering, pivot);
        pivot->is_eliminated = true;
        const size_t degree = pivot->degree;
        if (entries + (degree + 1) * (degree + 1) > max_entries)
            return false;
        entries += 2 * degree + 1;
        if (k + degree + 1 < n) /* or else all that are left are joined already */
            join_all(ordering, pivot->neighbours);
        for (size_t j = 0; j < degree; j++) {
            ordering->vertices[pivot->neighbours.items[j]].degree--;
            enqueue(ordering, pivot->neighbours.items[j]);
        }
    }
    return true;
}

/* L has the transposed pattern of U. */
static Elimination lay_out(Arena *arena, const Vertex *vertices, const uint32_t *pivots, size_t n) {
    uint32_t *ranks = NEW(arena, uint32_t, n), *starts = NEW(arena, uint32_t, n + 1),
             *diagonals = NEW(arena, uint32_t, n);
    for (uint32_t k = 0; k < n; k++)
        ranks[pivots[k]] = k;
    for (size_t k = 0; k < n; k++) {
        const Indices *upper = &vertices[pivots[k]].neighbours;
        for (size_t j = 0; j < upper->count; j++)
            starts[ranks[upper->items[j]] + 1]++;
        starts[k + 1] += starts[k] + 1 + (uint32_t)upper->count;
        diagonals[k] = starts[k];
    }
    uint32_t *columns = NEW(arena, uint32_t, starts[n]);
    double products = 0;
    for (size_t k = 0; k < n; k++) {
        const Indices *upper = &vertices[pivots[k]].neighbours;
        columns[diagonals[k]] = pivots[k];
        for (size_t j = 0; j < upper->count; j++) {
            columns[diagonals[k] + 1 + j] = upper->items[j];
            columns[diagonals[ranks[upper->items[j]]]++] = pivots[k];
        }
        products += (double)(upper->count * (upper->count + 1) + 1);
    }
    return (Elimination){n, pivots, ranks, starts, diagonals, columns, products};
}

bool elimination_plan(Elimination *plan, Arena *arena, const Sparsity *pattern,
                      size_t max_entries) {
    const size_t n = pattern->rows;
    Arena *scratch = arena_child(arena);
    Ordering ordering = {scratch, NEW(scratch, Vertex, n), NEW(scratch, Queue, n), 0, 0};
    for (uint32_t i = 0; i < n; i++)
        for (size_t entry = pattern->starts[i]; entry < pattern->starts[i + 1]; entry++) {
            const uint32_t j = pattern->columns[entry];
            if (j > i || (j < i && sparsity_find(pattern, j, i) == NO_ENTRY))
                connect(&ordering, i, j);
        }
    uint32_t *pivots = NEW(arena, uint32_t, n);
    const bool fits = order_pivots(pivots, &ordering, n, max_entries);
    if (fits)
        *plan = lay_out(arena, ordering.vertices, pivots, n);
    arena_free(scratch);
    return fits;
}
