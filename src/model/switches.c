#include "model/switches.h"

#include "model/algebra.h"
#include "model/respell.h"
#include "model/surface.h"

/* A node whose value depends on a switch's mode. */
typedef struct {
    size_t number; /* 1 + the switch's index; 0 for any other node */
    Node factor;   /* see Surface */
    bool jumps;
} Site;

/* The arrays are by node, and cover the graph as it was before the search. */
struct SwitchFinder {
    Arena *arena;
    Graph *graph;
    size_t size;
    bool *is_fixed;  /* holds parameters only */
    bool *varies;    /* within a step, while the switches are held */
    bool *is_needed; /* by more than the condition of a max or min */
    bool *in_branch; /* of a selection */
    size_t *depth;
    Site *sites;
    LIST(Node) keys; /* of each switch */
    Formula formula; /* the rules, then the levels */
    Node *held;      /* by step of that formula */
};

static bool is_comparison(Op op) {
    return op == OP_LESS || op == OP_LESS_EQUAL || op == OP_EQUAL;
}

static bool is_atan2(const Operation *step) {
    return step->op == OP_BINARY && step->index == ELEMENTARY_ATAN2;
}

/* A selection between the two sides of its own comparison: max or min. */
static bool is_corner(const Graph *graph, const Operation *step) {
    const Operation test = graph_operation(graph, step->args[0]);
    const Node a = step->args[1], b = step->args[2];
    return step->op == OP_SELECT && (test.op == OP_LESS || test.op == OP_LESS_EQUAL) &&
           ((test.args[0] == a && test.args[1] == b) || (test.args[0] == b && test.args[1] == a));
}

static void mark_nodes(SwitchFinder *finder, const Model *model, const NodeList *roots) {
    for (Node node = 1; node < finder->size; node++) {
        const Operation step = graph_operation(finder->graph, node);
        finder->varies[node] = step.op == OP_INPUT && step.index >= model_time_slot(model);
        finder->is_fixed[node] = !finder->varies[node];
        for (size_t j = 0; j < op_arity(step.op); j++) {
            const Node arg = step.args[j];
            const bool is_step =
                is_comparison(step.op) || step.op == OP_FLOOR || (step.op == OP_SELECT && j == 0);
            finder->is_fixed[node] &= finder->is_fixed[arg];
            finder->varies[node] |= finder->varies[arg] && !is_step;
            finder->depth[node] =
                finder->depth[arg] > finder->depth[node] ? finder->depth[arg] : finder->depth[node];
        }
        finder->depth[node] +=
            !finder->is_fixed[node] &&
            (is_comparison(step.op) || step.op == OP_FLOOR || step.op == OP_ABS || is_atan2(&step));
    }
    for (size_t i = 0; i < roots->count; i++)
        finder->is_needed[roots->items[i]] = true;
    for (Node node = (Node)finder->size - 1; node > NO_NODE; node--) {
        const Operation step = graph_operation(finder->graph, node);
        for (size_t j = is_corner(finder->graph, &step);
             finder->is_needed[node] && j < op_arity(step.op); j++) {
            finder->is_needed[step.args[j]] = true;
            finder->in_branch[step.args[j]] |= finder->in_branch[node] || step.op == OP_SELECT;
        }
    }
}

/* The number of the switch with this key. It is added if `wanted` has a level, or else may be 0. */
static size_t find_switch(Switching *switching, Node key, Switch wanted) {
    SwitchFinder *finder = switching->finder;
    for (size_t k = 0; k < switching->switches.count; k++) {
        Switch *known = &switching->switches.items[k];
        if (finder->keys.items[k] == key && known->is_floor == wanted.is_floor) {
            known->jumps |= wanted.jumps;
            known->has_zero_branch |= !wanted.level;
            return k + 1;
        }
    }
    if (!wanted.level)
        return 0;
    PUSH(finder->arena, finder->keys, key);
    PUSH(finder->arena, switching->switches, wanted);
    return switching->switches.count;
}

/* Equality holds only for an instant, so it joins a switch but never makes one. */
static void note_site(Switching *switching, Node node) {
    SwitchFinder *finder = switching->finder;
    const Operation step = graph_operation(finder->graph, node);
    const bool corner = is_corner(finder->graph, &step);
    const Operation test = corner ? graph_operation(finder->graph, step.args[0]) : step;
    const bool compares = is_comparison(test.op), is_floor = step.op == OP_FLOOR;
    const Node a = test.args[compares], b = compares ? test.args[0] : NO_NODE;
    if (!(compares || is_floor || step.op == OP_ABS || is_atan2(&step)) ||
        !(finder->varies[a] || finder->varies[b]))
        return;
    const Surface surface =
        is_floor ? (Surface){a, a, NO_NODE} : surface_of(finder->graph, a, b, finder->is_fixed);
    const bool jumps = !corner && step.op != OP_ABS;
    const Switch wanted = {step.op == OP_EQUAL ? NO_NODE : surface.level, is_floor, jumps,
                           .depth = finder->depth[corner ? step.args[0] : node]};
    finder->sites[node] =
        (Site){find_switch(switching, surface.key, wanted), surface.factor, jumps};
}

static void note_triggers(Switching *switching, const Node *conditions) {
    SwitchFinder *finder = switching->finder;
    const Model *model = switching->model;
    for (size_t r = 0; r < model->resets.count; r++) {
        const Surface surface = surface_of(finder->graph, conditions[r], NO_NODE, NULL);
        const Switch wanted = {surface.level, false, true,
                               .depth = finder->depth[conditions[r]] + 1};
        const int sign = graph_is_constant(finder->graph, surface.factor, 1) ? 1 : -1;
        switching->triggers[r] = (Trigger){find_switch(switching, surface.key, wanted) - 1,
                                           sign * model->resets.items[r].direction};
    }
}

/* atan2 jumps by a turn across the negative axis. Held, it goes on for a quarter turn more. */
static Node held_angle(Graph *g, Node angle, Node is_below) {
    const Node turn = graph_constant(g, 2 * M_PI), quarter = graph_constant(g, M_PI_2);
    const Node too_high = graph_op2(g, OP_LESS, quarter, angle);
    const Node too_low = graph_op2(g, OP_LESS, angle, algebra_negate(g, quarter));
    const Node turns = graph_op3(g, OP_SELECT, is_below, algebra_negate(g, too_high), too_low);
    return algebra_multiply_add(g, turn, turns, angle);
}

/* A site's value in a mode. `step` is the site on its held arguments, and `written` as it was. */
static Node site_value(Graph *g, const Operation *step, const Operation *written, Site site,
                       Node mode) {
    if (step->op == OP_FLOOR)
        return mode;
    const Node zero = graph_constant(g, 0), side = algebra_multiply(g, site.factor, mode);
    if (is_comparison(step->op))
        return graph_op2(g, step->op, zero, side);
    if (step->op == OP_SELECT)
        return graph_op3(g, OP_SELECT,
                         graph_op2(g, graph_operation(g, written->args[0]).op, zero, side),
                         step->args[1], step->args[2]);
    const Node is_below = graph_op2(g, OP_LESS, side, zero);
    if (step->op == OP_ABS)
        return graph_op3(g, OP_SELECT, is_below, algebra_negate(g, step->args[0]), step->args[0]);
    return held_angle(g, graph_intern(g, *step), is_below);
}

/* A function carried on beyond its domain, by reflection or by its value at the end; NO_NODE if it
 * has no such end. At the end itself the slope is 0, as a branch may rest where it is infinite. */
static Node beyond_domain(Graph *g, Operation step) {
    const Node a = step.args[0], b = step.args[1], size = graph_op1(g, OP_ABS, a);
    const Elementary function =
        step.op == OP_UNARY || step.op == OP_BINARY ? (Elementary)step.index : ELEMENTARY_COUNT;
    Operation at_end = step;
    at_end.args[0] = graph_constant(g, 0);
    Node inside = a;
    if (function == ELEMENTARY_ASIN || function == ELEMENTARY_ACOS) {
        inside = graph_op2(g, OP_LESS, size, graph_constant(g, 1));
        at_end.args[0] = respell_sign(g, a);
    } else if (function == ELEMENTARY_POW) { /* a whole power of a negative number is defined */
        step.args[0] =
            graph_op3(g, OP_SELECT, graph_op2(g, OP_EQUAL, graph_op1(g, OP_FLOOR, b), b), a, size);
    } else if (step.op == OP_SQRT || function == ELEMENTARY_LOG || function == ELEMENTARY_LOG10) {
        step.args[0] = size;
    } else {
        return NO_NODE;
    }
    return graph_op3(g, OP_SELECT, inside, graph_intern(g, step), graph_intern(g, at_end));
}

static Site site_at(const SwitchFinder *finder, size_t step) {
    const Node node = finder->formula.nodes[step];
    return node < finder->size ? finder->sites[node] : (Site){0};
}

/* A step on the given images of its arguments, with its domain widened if a switch guards it. */
static Node extended(const SwitchFinder *finder, size_t index, const Node *image, bool *widened) {
    const Operation step = formula_step_on(&finder->formula, index, image);
    const Node node = finder->formula.nodes[index];
    const bool guarded = node < finder->size && finder->varies[node] &&
                         (finder->in_branch[node] || finder->depth[node] > 0);
    const Node wider =
        guarded && op_arity(step.op) > 0 ? beyond_domain(finder->graph, step) : NO_NODE;
    *widened |= wider != NO_NODE;
    return wider ? wider : graph_intern(finder->graph, step);
}

static Node site_in_mode(const SwitchFinder *finder, size_t index, const Node *image, Node mode) {
    const Operation step = formula_step_on(&finder->formula, index, image);
    const Operation written = graph_operation(finder->graph, finder->formula.nodes[index]);
    return site_value(finder->graph, &step, &written, site_at(finder, index), mode);
}

static void hold(Switching *switching, NodeList *roots, bool hold_rules) {
    SwitchFinder *finder = switching->finder;
    const size_t n = switching->model->variables.count;
    roots->count = n;
    for (size_t k = 0; k < switching->switches.count; k++)
        PUSH(finder->arena, *roots, switching->switches.items[k].level);
    finder->formula = formula_new(finder->arena, finder->graph, roots->items, roots->count);
    Node *held = finder->held = NEW(finder->arena, Node, finder->formula.length);
    bool widened = false; /* or a level may be undefined, which its mode would hide */
    for (size_t i = 0; i < finder->formula.length; i++) {
        const size_t number = site_at(finder, i).number;
        held[i] = number ? site_in_mode(finder, i, held, switch_mode(switching, number - 1))
                         : extended(finder, i, held, &widened);
    }
    for (size_t k = 0; k < switching->switches.count; k++)
        switching->switches.items[k].level = held[finder->formula.roots[n + k]];
    const Formula levels =
        formula_new(finder->arena, finder->graph, roots->items + n, roots->count - n);
    widened |= formula_has_domain(&levels);
    for (size_t i = 0; hold_rules && i < n; i++) {
        switching->rules[i] = held[finder->formula.roots[i]];
        if (widened)
            switching->definedness = algebra_add(finder->graph, switching->definedness,
                                                 graph_op1(finder->graph, OP_ABS, roots->items[i]));
    }
}

Switching switches_find(Arena *arena, const Model *model, size_t mode_slot, size_t slot_stride,
                        bool hold_rules) {
    const size_t n = model->variables.count;
    Switching switching = {model,
                           mode_slot,
                           slot_stride,
                           .triggers = NEW(arena, Trigger, model->resets.count),
                           .rules = NEW(arena, Node, n),
                           .finder = NEW(arena, SwitchFinder, 1)};
    NodeList roots = {0};
    for (size_t i = 0; i < n; i++) {
        switching.rules[i] = model->variables.items[i].rule;
        PUSH(arena, roots, hold_rules ? switching.rules[i] : NO_NODE);
    }
    for (size_t r = 0; r < model->resets.count; r++)
        PUSH(arena, roots, model->resets.items[r].condition);
    const Formula written = formula_new(arena, model->graph, roots.items, roots.count);
    respell_switches(roots.items, &written);

    const size_t size = graph_size(model->graph);
    *switching.finder = (SwitchFinder){arena,
                                       model->graph,
                                       size,
                                       NEW(arena, bool, size),
                                       NEW(arena, bool, size),
                                       NEW(arena, bool, size),
                                       NEW(arena, bool, size),
                                       NEW(arena, size_t, size),
                                       .sites = NEW(arena, Site, size)};
    mark_nodes(switching.finder, model, &roots);
    for (int equalities = 0; equalities < 2; equalities++)
        for (Node node = 1; node < size; node++)
            if (switching.finder->is_needed[node] &&
                (graph_operation(model->graph, node).op == OP_EQUAL) == equalities)
                note_site(&switching, node);
    note_triggers(&switching, roots.items + n);
    if (switching.switches.count > 0)
        hold(&switching, &roots, hold_rules);
    return switching;
}

bool switches_occur(Arena *arena, const Model *model, const Formula *formula) {
    Model bare = {.graph = model->graph, .parameters = model->parameters};
    for (size_t i = 0; i < formula->root_count; i++)
        PUSH(arena, bare.variables, (Variable){.rule = formula->nodes[formula->roots[i]]});
    return switches_find(arena, &bare, model_slot_count(model), 1, true).switches.count > 0;
}

/* The change of a step when its arguments change. Sums and multiples pass a change on as it is,
 * which keeps the other terms, and their round-off, out of it. NO_NODE if it is not one of those.
 */
static Node linear_change(Graph *g, const Operation *step, const Node *changes) {
    const Node *x = step->args;
    switch (step->op) {
    case OP_NEG: return algebra_negate(g, changes[0]);
    case OP_ADD: return algebra_add(g, changes[0], changes[1]);
    case OP_SUB: return algebra_subtract(g, changes[0], changes[1]);
    case OP_MUL:
        return changes[0] && changes[1] ? NO_NODE
               : changes[0]             ? algebra_multiply(g, changes[0], x[1])
                                        : algebra_multiply(g, x[0], changes[1]);
    case OP_DIV: return changes[1] ? NO_NODE : algebra_divide(g, changes[0], x[1]);
    default: return NO_NODE;
    }
}

/* A switch whose level itself jumps here is evaluated as written on the upper side. */
void switch_jump(Node *jumps, const Switching *switching, size_t index) {
    const SwitchFinder *finder = switching->finder;
    const Formula *formula = &finder->formula;
    Graph *g = finder->graph;
    Arena *scratch = arena_child(finder->arena);
    Node *upper = NEW(scratch, Node, formula->length),
         *change = NEW(scratch, Node, formula->length);
    const Node one = graph_constant(g, 1), mode = switch_mode(switching, index);
    const Node upper_mode =
        switching->switches.items[index].is_floor ? algebra_add(g, mode, one) : one;
    for (size_t i = 0; i < formula->length; i++) {
        const Site site = site_at(finder, i);
        const Node *args = formula->steps[i].args;
        Node changes[3] = {NO_NODE};
        for (size_t j = 0; j < op_arity(formula->steps[i].op); j++)
            changes[j] = change[args[j]];
        const bool own = site.number == index + 1 && site.jumps;
        bool widened = false;
        upper[i] = finder->held[i];
        if (!own && !changes[0] && !changes[1] && !changes[2])
            continue;
        upper[i] =
            own ? site_in_mode(finder, i, upper, upper_mode) : extended(finder, i, upper, &widened);
        const Operation lower = formula_step_on(formula, i, finder->held);
        change[i] = linear_change(g, &lower, changes);
        if (!change[i])
            change[i] = graph_op2(g, OP_SUB, upper[i], finder->held[i]);
    }
    for (size_t i = 0; i < switching->model->variables.count; i++)
        jumps[i] = change[formula->roots[i]];
    arena_free(scratch);
}
