#include "feigenbaum/family.h"

#include "model/derivative.h"
#include "model/query.h"

enum { STEPS_BETWEEN_REPORTS = 4096 };

/* The map's formulas at one precision. */
typedef struct {
    mpfr_prec_t bits;
    mpfr_ptr inputs, periods, product, term;
    Precise *plain, *with_jacobian, *settings;
} Evaluator;

typedef struct {
    Arena *arena;
    const Model *model;
    size_t slot;
    Formula plain, with_jacobian; /* the rules; the rules, then their Jacobian */
    Formula settings;             /* the initial values, then the angles' periods */
    const Node *jacobian;
    LIST(Evaluator) evaluators;
} Map;

static const Evaluator *evaluator_for(Map *map, mpfr_prec_t bits) {
    for (size_t i = 0; i < map->evaluators.count; i++)
        if (map->evaluators.items[i].bits == bits)
            return &map->evaluators.items[i];
    Arena *arena = map->arena;
    const size_t n = map->model->variables.count, state = model_state_slot(map->model);
    PUSH(arena, map->evaluators,
         (Evaluator){.bits = bits,
                     .inputs = precise_inputs(arena, map->model, bits),
                     .periods = precise_numbers(arena, n, bits),
                     .product = precise_numbers(arena, n, bits),
                     .term = precise_numbers(arena, 1, bits),
                     .plain = precise_new(arena, &map->plain, bits, state),
                     .with_jacobian = precise_new(arena, &map->with_jacobian, bits, state),
                     .settings = precise_new(arena, &map->settings, bits, state)});
    return &map->evaluators.items[map->evaluators.count - 1];
}

static void set_parameter(MapFamily *family, const Evaluator *evaluator, mpfr_srcptr parameter) {
    const Map *map = family->context;
    mpfr_set(evaluator->inputs + map->slot, parameter, MPFR_RNDN);
    precise_hoist(evaluator->settings, evaluator->inputs);
    family->periods = evaluator->periods;
    for (size_t i = 0; i < family->size; i++) {
        mpfr_set(evaluator->inputs + model_initial_slot(map->model) + i,
                 precise_root(evaluator->settings, i), MPFR_RNDN);
        mpfr_set(family->periods + i, precise_root(evaluator->settings, family->size + i),
                 MPFR_RNDN);
    }
}

/* jacobian = (this step's Jacobian) jacobian, a column at a time. */
static void chain(mpfr_ptr jacobian, const Map *map, const Evaluator *evaluator, size_t n) {
    for (size_t column = 0; column < n; column++) {
        for (size_t row = 0; row < n; row++) {
            mpfr_ptr sum = evaluator->product + row;
            mpfr_set_zero(sum, 1);
            for (size_t k = 0; k < n; k++) {
                if (map->jacobian[row * n + k] == NO_NODE)
                    continue;
                mpfr_mul(evaluator->term, precise_root(evaluator->with_jacobian, n + row * n + k),
                         jacobian + k * n + column, MPFR_RNDN);
                mpfr_add(sum, sum, evaluator->term, MPFR_RNDN);
            }
        }
        for (size_t row = 0; row < n; row++)
            mpfr_set(jacobian + row * n + column, evaluator->product + row, MPFR_RNDN);
    }
}

/* Takes the next value of a variable. An orbit that leaves the range of a double is lost. */
static bool take(mpfr_ptr variable, mpfr_srcptr next, mpfr_srcptr period) {
    if (!mpfr_number_p(next) || (!mpfr_zero_p(next) && mpfr_get_exp(next) > 1024))
        return false;
    mpfr_set(variable, next, MPFR_RNDN);
    if (!mpfr_zero_p(period)) {
        mpfr_fmod(variable, variable, period, MPFR_RNDN);
        if (mpfr_sgn(variable) < 0)
            mpfr_add(variable, variable, period, MPFR_RNDN);
    }
    return true;
}

static bool advance(MapFamily *family, mpfr_ptr state, mpfr_ptr jacobian, mpfr_srcptr parameter,
                    size_t count) {
    Map *map = family->context;
    const size_t n = family->size;
    const Evaluator *evaluator = evaluator_for(map, mpfr_get_prec(state));
    Precise *rules = jacobian ? evaluator->with_jacobian : evaluator->plain;
    mpfr_ptr present = evaluator->inputs + model_state_slot(map->model);
    set_parameter(family, evaluator, parameter);
    precise_hoist(rules, evaluator->inputs);
    for (size_t i = 0; i < n; i++)
        mpfr_set(present + i, state + i, MPFR_RNDN);
    for (size_t i = 0; jacobian && i < n * n; i++)
        mpfr_set_ui(jacobian + i, i % (n + 1) == 0, MPFR_RNDN);

    for (size_t step = 1; step <= count; step++) {
        if (step % STEPS_BETWEEN_REPORTS == 0 && !workforce_continues(family->workforce))
            return false;
        precise_evaluate(rules, evaluator->inputs);
        if (jacobian)
            chain(jacobian, map, evaluator, n);
        for (size_t i = 0; i < n; i++)
            if (!take(present + i, precise_root(rules, i), family->periods + i))
                return false;
    }
    for (size_t i = 0; i < n; i++)
        mpfr_set(state + i, present + i, MPFR_RNDN);
    return !family->workforce->stopped;
}

MapFamily *family_of_map(Arena *arena, const Model *model, size_t slot, const double *scales,
                         Workforce *workforce) {
    const size_t n = model->variables.count;
    Node *roots = NEW(arena, Node, n + n * n), *settings = NEW(arena, Node, 2 * n);
    for (size_t i = 0; i < n; i++) {
        roots[i] = model->variables.items[i].rule;
        settings[i] = model->variables.items[i].initial;
        settings[n + i] = model->variables.items[i].angle_period;
    }
    Map *map = NEW(arena, Map, 1);
    *map = (Map){.arena = arena, .model = model, .slot = slot, .jacobian = roots + n};
    map->plain = model_rules(arena, model);
    derivative_jacobian(roots + n, &map->plain, model_state_slot(model), n);
    map->with_jacobian = formula_new(arena, model->graph, roots, n + n * n);
    map->settings = formula_new(arena, model->graph, settings, 2 * n);

    MapFamily *family = NEW(arena, MapFamily, 1);
    *family =
        (MapFamily){n, scales, 0, precise_numbers(arena, n, 64), workforce, advance, NULL, map};
    return family;
}
