#include "model/angles.h"

#include "model/monomial.h"
#include "model/periodicity.h"
#include "model/query.h"
#include "model/respell.h"

enum {
    MAX_ROUNDS = 16, /* in which the periods of a map's angles must stop growing */
    MAX_LIFTED_TERMS = 64
};

typedef struct {
    Node period; /* so far; of either sign */
    bool is_declared, has_failed;
} Candidate;

typedef struct {
    Model *model;
    const ParameterSpace *space;
    Periodicity found; /* the rules come first */
    Candidate *candidates;
    bool needs_fixed_periods;
} AngleSearch;

/* The rules, then each reset's condition and the changes that it makes. */
static Formula motion_of(Arena *arena, const Model *model) {
    NodeList roots = {0};
    for (size_t i = 0; i < model->variables.count; i++)
        PUSH(arena, roots, model->variables.items[i].rule);
    for (size_t r = 0; r < model->resets.count; r++) {
        const Reset *reset = &model->resets.items[r];
        PUSH(arena, roots, reset->condition);
        for (size_t i = 0; i < reset->actions.count; i++) {
            const ResetAction action = reset->actions.items[i];
            const Node before =
                graph_input(model->graph, model_state_slot(model) + action.variable);
            PUSH(arena, roots, graph_op2(model->graph, OP_SUB, action.value, before));
        }
    }
    return formula_new(arena, model->graph, roots.items, roots.count);
}

/* Makes the candidate's period a multiple of `period`, and returns whether that changed anything.
 */
static bool require(const AngleSearch *search, Candidate *candidate, Node period) {
    if (candidate->has_failed ||
        (candidate->period && is_multiple(search->space, candidate->period, period)))
        return false;
    if (!candidate->is_declared)
        candidate->period = common_multiple(search->space, candidate->period, period);
    candidate->has_failed = candidate->is_declared || !candidate->period;
    return true;
}

static void require_waves(const AngleSearch *search) {
    for (size_t i = 0; i < search->found.waves.count; i++) {
        const Wave wave = search->found.waves.items[i];
        if (wave.coordinate != TIME_COORDINATE)
            require(search, &search->candidates[wave.coordinate - 1], wave.period);
    }
}

static LinearForm state_terms(const AngleSearch *search, size_t root) {
    const LinearForm form = periodicity_root(&search->found, root);
    return linear_slope(form, TIME_COORDINATE) ? (LinearForm){form.count - 1, form.terms + 1}
                                               : form;
}

/* In a map, a turn of x_j must move each x_i by whole turns. Returns whether anything changed. */
static bool require_whole_turns(const AngleSearch *search, bool is_last_round) {
    bool changed = false;
    for (size_t i = 0; i < search->model->variables.count; i++) {
        const LinearForm form = state_terms(search, i);
        const Candidate *target = &search->candidates[i];
        for (size_t k = 0; k < form.count && target->period && !target->has_failed; k++) {
            Candidate *source = &search->candidates[form.terms[k].coordinate - 1];
            const Node period =
                monomial_quotient(search->model->graph, target->period, form.terms[k].slope);
            if (require(search, source, period)) {
                source->has_failed |= source == target || is_last_round;
                changed = true;
            }
        }
    }
    return changed;
}

/* The b of a map's rule mod(a, b), if it reads parameters only; or else NO_NODE. */
static Node modulus_of(const Model *model, Node rule) {
    Node dividend;
    const Node modulus = respell_modulus(&dividend, model->graph, rule);
    return model->kind == MODEL_MAP && modulus && model_is_fixed(model, modulus) ? modulus
                                                                                 : NO_NODE;
}

static bool can_turn(const AngleSearch *search, size_t variable) {
    const Node modulus = modulus_of(search->model, search->model->variables.items[variable].rule);
    if (modulus)
        return is_multiple(search->space, modulus, search->candidates[variable].period);
    const LinearForm form = state_terms(search, variable);
    for (size_t k = 0; k < form.count; k++)
        if (!search->candidates[form.terms[k].coordinate - 1].has_failed)
            return true;
    return false;
}

static void fail_terms(const AngleSearch *search, size_t root, bool *changed) {
    const LinearForm form = state_terms(search, root);
    for (size_t k = 0; k < form.count; k++) {
        Candidate *source = &search->candidates[form.terms[k].coordinate - 1];
        *changed |= !source->has_failed;
        source->has_failed = true;
    }
}

static void settle_map(const AngleSearch *search) {
    const Model *model = search->model;
    /* A rule that is a remainder sets the period, of which the waves may be harmonics. */
    for (size_t i = 0; i < model->variables.count; i++) {
        const Node modulus = modulus_of(model, model->variables.items[i].rule);
        if (modulus && search->candidates[i].period && !search->candidates[i].is_declared)
            require(search, &search->candidates[i], modulus);
    }
    for (size_t round = 1; require_whole_turns(search, round >= MAX_ROUNDS);)
        round++;
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t i = 0; i < model->variables.count; i++) {
            Candidate *own = &search->candidates[i];
            if (!own->has_failed && !own->is_declared && !(own->period && can_turn(search, i)))
                own->has_failed = changed = true;
            if (own->has_failed)
                fail_terms(search, i, &changed);
        }
    }
}

/* An inferred period must be above 0 all over the grid; NO_NODE if it cannot be. */
static Node positive_period(const AngleSearch *search, Node period, bool may_flip) {
    Graph *graph = search->model->graph;
    double range[2];
    parameter_space_range(range, search->space, period);
    if (!isfinite(range[0]) || !isfinite(range[1]) ||
        !(range[0] > 0 || (range[1] < 0 && may_flip)) ||
        (search->needs_fixed_periods && range[0] != range[1]))
        return NO_NODE;
    return range[0] > 0 ? period : monomial_scaled(graph, period, -1);
}

/* Fails the candidates whose period is unusable, and returns whether there were any. */
static bool fix_signs(const AngleSearch *search) {
    const Model *model = search->model;
    bool any = false;
    for (size_t i = 0; i < model->variables.count; i++) {
        Candidate *own = &search->candidates[i];
        if (own->has_failed || own->is_declared)
            continue;
        const Node modulus = modulus_of(model, model->variables.items[i].rule);
        if (own->period)
            own->period = positive_period(search, modulus ? modulus : own->period, !modulus);
        any |= own->has_failed = !own->period;
    }
    return any;
}

static void record(const AngleSearch *search, size_t i) {
    Graph *graph = search->model->graph;
    Variable *variable = &search->model->variables.items[i];
    const Candidate *own = &search->candidates[i];
    if (own->has_failed)
        return;
    variable->is_inferred_angle = !own->is_declared;
    variable->angle_period = own->period;
    variable->is_reduced = true;
    const LinearForm form = state_terms(search, i);
    for (size_t k = 0; k < form.count; k++) {
        const size_t j = form.terms[k].coordinate - 1;
        const Node shift =
            monomial_product(graph, form.terms[k].slope, search->candidates[j].period);
        if (!search->candidates[j].has_failed)
            PUSH(graph_arena(graph), variable->windings,
                 (Winding){j, monomial_quotient(graph, shift, own->period)});
    }
}

void angles_find(Model *model, const ParameterSpace *space, const bool *may_infer,
                 bool needs_fixed_periods) {
    Arena *arena = arena_child(graph_arena(model->graph));
    const size_t n = model->variables.count;
    const AngleSearch search = {model, space, periodicity_of(arena, model, motion_of(arena, model)),
                                NEW(arena, Candidate, n), needs_fixed_periods};
    for (size_t i = 0; i < n; i++) {
        const Node declared = model->variables.items[i].angle_period;
        search.candidates[i] =
            (Candidate){declared, declared != NO_NODE,
                        search.found.is_aperiodic[1 + i] || !(declared || may_infer[i])};
    }
    bool ignored = false;
    for (size_t root = model->kind == MODEL_MAP ? n : 0; root < search.found.formula.root_count;
         root++)
        fail_terms(&search, root, &ignored);
    require_waves(&search);
    do {
        if (model->kind == MODEL_MAP)
            settle_map(&search);
    } while (fix_signs(&search));
    for (size_t i = 0; i < n; i++)
        record(&search, i);
    arena_free(arena);
}

bool angle_is_remainder(const Model *model, size_t variable) {
    const Variable *own = &model->variables.items[variable];
    return own->angle_period && modulus_of(model, own->rule) == own->angle_period;
}

static Node lifted(const Model *model, const ParameterSpace *space, Node node, Node period,
                   int *budget) {
    Node dividend;
    const Node modulus = respell_modulus(&dividend, model->graph, node);
    Operation step = graph_operation(model->graph, node);
    if (--*budget < 0)
        return node;
    if (modulus && model_is_fixed(model, modulus) && is_multiple(space, modulus, period))
        return lifted(model, space, dividend, period, budget);
    if (step.op != OP_ADD && step.op != OP_SUB)
        return node;
    for (size_t j = 0; j < 2; j++)
        step.args[j] = lifted(model, space, step.args[j], period, budget);
    return graph_intern(model->graph, step);
}

Node angle_lifted_rule(const Model *model, const ParameterSpace *space, Node rule, Node period) {
    return lifted(model, space, rule, period, &(int){MAX_LIFTED_TERMS});
}
