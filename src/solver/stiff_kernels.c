#include "solver/stiff_kernels.h"

#include "model/derivative.h"
#include "model/jacobian.h"
#include "model/query.h"

#include <string.h>

/* `rosenbrock` steps all of a block's lanes at once, which makes it the faster in a sweep of a
 * small model at a loose tolerance. */
enum { MAX_ROSENBROCK_VARIABLES = 8 };
#define LEAST_ROSENBROCK_RTOL 1e-7

/* A large Jacobian is slow to compile and cheap beside its factoring. A switching method may never
 * need it. */
enum { CHEAP_ENTRIES = 64, AFFORDABLE_ENTRIES = 512 };

static bool dense_fits(size_t variables, size_t tangents) {
    return variables * (1 + tangents) * (1 + variables) <= MAX_MATRIX_ENTRIES;
}

static bool needs_dense(const Method *method) {
    return !method->tableau && !method->radau;
}

static bool may_use_rosenbrock(const Scheme *scheme) {
    const Method *method = scheme->choice.method;
    return method->rosenbrock && (!method->radau || scheme->variables <= MAX_ROSENBROCK_VARIABLES);
}

bool scheme_always_uses_radau(const Scheme *scheme) {
    return scheme->radau && !may_use_rosenbrock(scheme);
}

bool scheme_uses_radau(const Scheme *scheme) {
    return scheme_always_uses_radau(scheme) ||
           (scheme->radau && scheme->choice.rtol < LEAST_ROSENBROCK_RTOL);
}

bool scheme_can_be_stiff(const Scheme *scheme) {
    return scheme->radau || (may_use_rosenbrock(scheme) && scheme->has_dense_factors);
}

static void add_row_kernel(Scheme *scheme, KernelSet *kernels, Arena *scratch,
                           const SparseJacobian *jacobian, const Node *by_time) {
    const Method *method = scheme->choice.method;
    const size_t entries = sparsity_count(&jacobian->pattern),
                 count = entries + (by_time ? scheme->width : 0);
    Node *outputs = NEW(scratch, Node, count);
    memcpy(outputs, jacobian->entries, entries * sizeof *outputs);
    if (by_time)
        memcpy(outputs + entries, by_time, scheme->width * sizeof *outputs);
    const bool hot = needs_dense(method)
                         ? count <= AFFORDABLE_ENTRIES
                         : by_time && !scheme_uses_radau(scheme) && count <= CHEAP_ENTRIES;
    scheme->jacobian = kernels_add(
        kernels, (KernelSpec){.outputs = outputs, .output_count = count, .seldom = !hot});
    scheme->pattern = jacobian->pattern;
    scheme->has_dense_factors = dense_fits(scheme->variables, scheme->tangents);
}

void stiff_kernels_add(Scheme *scheme, KernelSet *kernels, Arena *scratch, Graph *graph,
                       const Node *slope) {
    const Method *method = scheme->choice.method;
    const size_t n = scheme->variables;
    /* Without tangents the Jacobian also serves to pass on noise, and to judge equilibria. */
    const bool in_rows = scheme->tangents == 0 || needs_dense(method) || may_use_rosenbrock(scheme);
    if (!in_rows && !method->radau)
        return;
    const Formula rules = formula_symbolic(scratch, graph, slope, in_rows ? scheme->width : n);
    Node *by_time = NULL;
    if (may_use_rosenbrock(scheme)) {
        by_time = NEW(scratch, Node, scheme->width);
        derivative_jacobian(by_time, &rules, scheme->stage_slot, 1);
    }
    Arena *arena = graph_arena(graph);
    /* A method that cannot do without has passed its check, though sliding may add entries. */
    const size_t most = method->tableau ? MAX_MATRIX_ENTRIES : UINT32_MAX;
    SparseJacobian jacobian;
    if (!jacobian_derive(&jacobian, arena, &rules, scheme->stage_slot + 1, n, most))
        return;
    const Sparsity of_state = {n, jacobian.pattern.starts, jacobian.pattern.columns};
    if (method->radau)
        scheme->radau = radau_plan_new(arena, graph, slope, jacobian.entries, of_state,
                                       scheme->stage_slot, most);
    if (in_rows)
        add_row_kernel(scheme, kernels, scratch, &jacobian, by_time);
}

static bool sparse_fits(const Model *model) {
    const size_t n = model->variables.count;
    if (dense_fits(n, 0))
        return true;
    Arena *scratch = arena_child(graph_arena(model->graph));
    const Formula rules = model_rules(scratch, model);
    SparseJacobian jacobian;
    Elimination plan;
    const bool fits = jacobian_derive(&jacobian, scratch, &rules, model_state_slot(model), n,
                                      MAX_MATRIX_ENTRIES) &&
                      elimination_plan(&plan, scratch, &jacobian.pattern, MAX_MATRIX_ENTRIES);
    arena_free(scratch);
    return fits;
}

fg_status stiff_kernels_check(const Model *model, const Method *method, size_t tangents,
                              Diagnostic *diagnostic) {
    const size_t n = model->variables.count;
    if (needs_dense(method) && !dense_fits(n, tangents))
        return REFUSE(diagnostic,
                      "--solver %s: the Jacobian of %zu variables and %zu tangent vectors has over "
                      "%d entries; choose radau, which stores no zeros, or an explicit solver",
                      method->name, n, tangents, MAX_MATRIX_ENTRIES);
    if (method->family == FAMILY_RADAU && !sparse_fits(model))
        return REFUSE(diagnostic,
                      "--solver radau: the factors of the Jacobian have over %d entries that are "
                      "not 0; choose an explicit solver",
                      MAX_MATRIX_ENTRIES);
    return FG_OK;
}
