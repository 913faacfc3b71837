#include "model/jacobian.h"

#include "base/cancel.h"
#include "base/order.h"
#include "model/derivative.h"

typedef LIST(uint32_t) Indices;

typedef struct {
    uint32_t row, column;
    Node value;
} Entry;

typedef struct {
    Indices users, roots; /* the steps that read it, and the roots that it is */
    size_t seen;          /* 1 + the last column that reached it */
} Links;

static Links *find_links(Arena *arena, const Formula *formula) {
    Links *links = NEW(arena, Links, formula->length);
    for (uint32_t i = 0; i < formula->length; i++)
        for (size_t j = 0; j < op_arity(formula->steps[i].op); j++)
            PUSH(arena, links[formula->steps[i].args[j]].users, i);
    for (uint32_t root = 0; root < formula->root_count; root++)
        PUSH(arena, links[formula->roots[root]].roots, root);
    return links;
}

/* Lists the steps that depend on the first in `reached`, in order, and returns their count. */
static size_t reach(uint32_t *reached, Links *links, size_t column) {
    size_t count = 1;
    for (size_t k = 0; k < count; k++) {
        const Indices *users = &links[reached[k]].users;
        for (size_t j = 0; j < users->count; j++)
            if (links[users->items[j]].seen != column + 1) {
                links[users->items[j]].seen = column + 1;
                reached[count++] = users->items[j];
            }
    }
    indices_sort(reached, count);
    return count;
}

/* A counting sort, which keeps each row's columns in order. */
static SparseJacobian by_rows(Arena *arena, const Entry *found, size_t count, size_t rows) {
    uint32_t *starts = NEW(arena, uint32_t, rows + 2), *columns = NEW(arena, uint32_t, count);
    Node *entries = NEW(arena, Node, count);
    for (size_t k = 0; k < count; k++)
        starts[found[k].row + 2]++;
    for (size_t row = 0; row < rows; row++)
        starts[row + 2] += starts[row + 1];
    for (size_t k = 0; k < count; k++) {
        const uint32_t place = starts[found[k].row + 1]++;
        columns[place] = found[k].column;
        entries[place] = found[k].value;
    }
    return (SparseJacobian){{rows, starts, columns}, entries};
}

bool jacobian_derive(SparseJacobian *jacobian, Arena *arena, const Formula *formula,
                     size_t first_slot, size_t count, size_t max_entries) {
    Arena *scratch = arena_child(arena);
    Links *links = find_links(scratch, formula);
    uint32_t *inputs = NEW(scratch, uint32_t, count); /* 1 + the step of each slot, or 0 */
    for (uint32_t i = 0; i < formula->length; i++)
        if (formula->steps[i].op == OP_INPUT && formula->steps[i].index - first_slot < count)
            inputs[formula->steps[i].index - first_slot] = i + 1;
    uint32_t *reached = NEW(scratch, uint32_t, formula->length);
    Node *changes = NEW(scratch, Node, formula->length);
    LIST(Entry) found = {0};
    for (uint32_t column = 0; column < count && found.count <= max_entries; column++) {
        if (!inputs[column])
            continue;
        reached[0] = inputs[column] - 1;
        const size_t length = reach(reached, links, column);
        cancel_point(length);
        changes[reached[0]] = graph_constant(formula->graph, 1);
        for (size_t k = 1; k < length; k++)
            changes[reached[k]] = derivative_of_step(formula, reached[k], changes);
        for (size_t k = 0; k < length; k++) {
            const Indices *roots = &links[reached[k]].roots;
            const Node value = changes[reached[k]];
            for (size_t j = 0; value && j < roots->count; j++) {
                PUSH(scratch, found, (Entry){roots->items[j], column, value});
                graph_add_roles(formula->graph, value, ROLE_RESULT);
            }
            changes[reached[k]] = NO_NODE;
        }
    }
    const bool fits = found.count <= max_entries;
    if (fits)
        *jacobian = by_rows(arena, found.items, found.count, formula->root_count);
    arena_free(scratch);
    return fits;
}
