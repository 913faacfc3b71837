#include "model/periodicity.h"

#include "model/monomial.h"

/* A sum over more variables is a mean field and no phase. The limit keeps the work linear. */
enum { MAX_FORM_TERMS = 8 };

typedef struct {
    Periodicity *found;
    Arena *arena;
    Graph *graph;
    bool *varies; /* for each step: it reads more than parameters */
} Finder;

static LinearForm give_up(const Finder *finder, LinearForm form) {
    for (size_t i = 0; i < form.count; i++)
        finder->found->is_aperiodic[form.terms[i].coordinate] = true;
    return (LinearForm){0};
}

static LinearForm scaled(const Finder *finder, LinearForm form, Node factor) {
    if (!factor || form.count == 0)
        return (LinearForm){0};
    LinearForm result = {0, NEW(finder->arena, LinearTerm, form.count)};
    for (size_t i = 0; i < form.count; i++) {
        const Node slope = monomial_product(finder->graph, form.terms[i].slope, factor);
        if (slope)
            result.terms[result.count++] = (LinearTerm){form.terms[i].coordinate, slope};
    }
    return result;
}

static LinearForm sum(const Finder *finder, LinearForm a, LinearForm b) {
    if (a.count == 0 || b.count == 0)
        return a.count ? a : b;
    LinearForm result = {0, NEW(finder->arena, LinearTerm, a.count + b.count)};
    for (size_t i = 0, j = 0; i < a.count || j < b.count;) {
        const size_t in_a = i < a.count ? a.terms[i].coordinate : SIZE_MAX;
        const size_t in_b = j < b.count ? b.terms[j].coordinate : SIZE_MAX;
        const Node first = in_a <= in_b ? a.terms[i++].slope : NO_NODE;
        const Node second = in_b <= in_a ? b.terms[j++].slope : NO_NODE;
        const Node slope = monomial_sum(finder->graph, first, second);
        if (slope)
            result.terms[result.count++] = (LinearTerm){size_min(in_a, in_b), slope};
    }
    return result.count > MAX_FORM_TERMS ? give_up(finder, result) : result;
}

static LinearForm negated(const Finder *finder, LinearForm form) {
    return scaled(finder, form, graph_constant(finder->graph, -1));
}

static LinearForm difference(const Finder *finder, LinearForm a, LinearForm b) {
    return sum(finder, a, negated(finder, b));
}

static LinearForm product(const Finder *finder, const Node *args) {
    const Periodicity *found = finder->found;
    for (size_t i = 0; i < 2; i++)
        if (!finder->varies[args[i]])
            return scaled(finder, found->forms[args[1 - i]], found->formula.nodes[args[i]]);
    give_up(finder, found->forms[args[0]]);
    return give_up(finder, found->forms[args[1]]);
}

static void add_waves(const Finder *finder, size_t step, LinearForm argument, Node period) {
    for (size_t i = 0; i < argument.count; i++)
        PUSH(finder->arena, finder->found->waves,
             (Wave){step, argument.terms[i].coordinate,
                    monomial_quotient(finder->graph, period, argument.terms[i].slope)});
}

/* NO_NODE for a function that has none. */
static Node function_period(Graph *graph, Elementary function) {
    if (function == ELEMENTARY_SIN || function == ELEMENTARY_COS)
        return monomial_scaled(graph, graph_pi(graph), 2);
    return function == ELEMENTARY_TAN ? graph_pi(graph) : NO_NODE;
}

static LinearForm form_of_operation(const Finder *finder, size_t index) {
    const Periodicity *found = finder->found;
    const Operation *step = &found->formula.steps[index];
    const Node one = graph_constant(finder->graph, 1);
    LinearForm of[3] = {0};
    for (size_t j = 0; j < op_arity(step->op); j++)
        of[j] = found->forms[step->args[j]];
    switch (step->op) {
    case OP_NEG: return negated(finder, of[0]);
    case OP_ADD: return sum(finder, of[0], of[1]);
    case OP_SUB: return difference(finder, of[0], of[1]);
    case OP_MUL: return product(finder, step->args);
    case OP_FMA: return sum(finder, product(finder, step->args), of[2]);
    case OP_LESS:
    case OP_LESS_EQUAL:
    case OP_EQUAL: return give_up(finder, difference(finder, of[0], of[1]));
    case OP_SELECT:
        give_up(finder, of[0]);
        give_up(finder, difference(finder, of[1], of[2]));
        return of[1];
    case OP_FLOOR: add_waves(finder, index, of[0], one); return of[0];
    default: break;
    }
    if (step->op == OP_DIV && !finder->varies[step->args[1]])
        return scaled(finder, of[0],
                      monomial_quotient(finder->graph, one, found->formula.nodes[step->args[1]]));
    const Node period =
        step->op == OP_UNARY ? function_period(finder->graph, (Elementary)step->index) : NO_NODE;
    if (period) {
        add_waves(finder, index, of[0], period);
        return (LinearForm){0};
    }
    give_up(finder, of[0]);
    return give_up(finder, of[1]);
}

Periodicity periodicity_of(Arena *arena, const Model *model, Formula formula) {
    const size_t first = model_time_slot(model), end = model_slot_count(model);
    Periodicity found = {formula, NEW(arena, LinearForm, formula.length),
                         .is_aperiodic = NEW(arena, bool, end - first)};
    const Finder finder = {&found, arena, model->graph, NEW(arena, bool, formula.length)};
    for (size_t i = 0; i < formula.length; i++) {
        const Operation *step = &formula.steps[i];
        finder.varies[i] = step->op == OP_INPUT && step->index >= first;
        for (size_t j = 0; j < op_arity(step->op); j++)
            finder.varies[i] |= finder.varies[step->args[j]];
        if (finder.varies[i] && step->op != OP_INPUT) {
            found.forms[i] = form_of_operation(&finder, i);
        } else if (finder.varies[i] && step->index < end) {
            found.forms[i] = (LinearForm){1, NEW(arena, LinearTerm, 1)};
            *found.forms[i].terms =
                (LinearTerm){step->index - first, graph_constant(model->graph, 1)};
        }
    }
    return found;
}

Node linear_slope(LinearForm form, size_t coordinate) {
    for (size_t i = 0; i < form.count; i++)
        if (form.terms[i].coordinate == coordinate)
            return form.terms[i].slope;
    return NO_NODE;
}
