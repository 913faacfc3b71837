#include "continuation/precise/family.h"

#include "kernel/precise.h"
#include "model/derivative.h"
#include "model/query.h"

#include <float.h>

enum { STEPS_BETWEEN_REPORTS = 4096 };

/* The map's formulas at one precision. */
typedef struct {
    mpfr_prec_t bits;
    mpfr_ptr inputs, periods, scratch;
    Precise *plain, *with_jacobian, *settings;
    const mpfr_srcptr *jacobian; /* its entries among the roots; NULL for a zero */
} MapFormulas;

typedef struct {
    Arena *arena;
    const Model *model;
    size_t slot;
    Formula plain, with_jacobian; /* the rules; the rules, then their Jacobian */
    Formula settings;             /* the initial values, then the angles' periods */
    const Node *jacobian;
    LIST(MapFormulas) precisions;
} PreciseMap;

static const MapFormulas *formulas_at(PreciseMap *map, mpfr_prec_t bits) {
    for (size_t i = 0; i < map->precisions.count; i++)
        if (map->precisions.items[i].bits == bits)
            return &map->precisions.items[i];
    Arena *arena = map->arena;
    const size_t n = map->model->variables.count, state = model_state_slot(map->model);
    Precise *with_jacobian = precise_new(arena, &map->with_jacobian, bits, state);
    mpfr_srcptr *jacobian = NEW(arena, mpfr_srcptr, n * n);
    for (size_t i = 0; i < n * n; i++)
        jacobian[i] = map->jacobian[i] == NO_NODE ? NULL : precise_root(with_jacobian, n + i);
    PUSH(arena, map->precisions,
         (MapFormulas){.bits = bits,
                       .inputs = precise_inputs(arena, map->model, bits),
                       .periods = precise_numbers(arena, n, bits),
                       .scratch = precise_numbers(arena, n + 1, bits),
                       .plain = precise_new(arena, &map->plain, bits, state),
                       .with_jacobian = with_jacobian,
                       .settings = precise_new(arena, &map->settings, bits, state),
                       .jacobian = jacobian});
    return &map->precisions.items[map->precisions.count - 1];
}

static void set_parameter(MapFamily *family, const MapFormulas *formulas, mpfr_srcptr parameter) {
    const PreciseMap *map = family->context;
    mpfr_set(formulas->inputs + map->slot, parameter, MPFR_RNDN);
    precise_hoist(formulas->settings, formulas->inputs);
    family->periods = formulas->periods;
    for (size_t i = 0; i < family->size; i++) {
        mpfr_set(formulas->inputs + model_initial_slot(map->model) + i,
                 precise_root(formulas->settings, i), MPFR_RNDN);
        mpfr_set(family->periods + i, precise_root(formulas->settings, family->size + i),
                 MPFR_RNDN);
    }
}

/* Takes the next value of a variable. An orbit that leaves the range of a double is lost. */
static bool take(mpfr_ptr variable, mpfr_srcptr next, mpfr_srcptr period) {
    if (!mpfr_number_p(next) || (!mpfr_zero_p(next) && mpfr_get_exp(next) > DBL_MAX_EXP))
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
    PreciseMap *map = family->context;
    const size_t n = family->size;
    const MapFormulas *formulas = formulas_at(map, mpfr_get_prec(state));
    Precise *rules = jacobian ? formulas->with_jacobian : formulas->plain;
    mpfr_ptr present = formulas->inputs + model_state_slot(map->model);
    set_parameter(family, formulas, parameter);
    precise_hoist(rules, formulas->inputs);
    precise_copy(present, state, n);
    for (size_t i = 0; jacobian && i < n * n; i++)
        mpfr_set_ui(jacobian + i, i % (n + 1) == 0, MPFR_RNDN);

    for (size_t step = 1; step <= count; step++) {
        if (step % STEPS_BETWEEN_REPORTS == 0 && !progress_continues(family->progress))
            return false;
        precise_evaluate(rules, formulas->inputs);
        if (jacobian)
            precise_multiply(jacobian, formulas->jacobian, n, false, formulas->scratch);
        for (size_t i = 0; i < n; i++)
            if (!take(present + i, precise_root(rules, i), family->periods + i))
                return false;
    }
    precise_copy(state, present, n);
    return !family->progress->stopped;
}

MapFamily *family_of_map(Arena *arena, const Model *model, size_t slot, const double *scales,
                         Progress *progress) {
    const size_t n = model->variables.count;
    Node *roots = NEW(arena, Node, n + n * n), *settings = NEW(arena, Node, 2 * n);
    for (size_t i = 0; i < n; i++) {
        roots[i] = model->variables.items[i].rule;
        settings[i] = model->variables.items[i].initial;
        settings[n + i] = model->variables.items[i].angle_period;
    }
    PreciseMap *map = NEW(arena, PreciseMap, 1);
    *map = (PreciseMap){.arena = arena, .model = model, .slot = slot, .jacobian = roots + n};
    map->plain = model_rules(arena, model);
    derivative_jacobian(roots + n, &map->plain, model_state_slot(model), n);
    map->with_jacobian = formula_new(arena, model->graph, roots, n + n * n);
    map->settings = formula_new(arena, model->graph, settings, 2 * n);

    MapFamily *family = NEW(arena, MapFamily, 1);
    *family =
        (MapFamily){n, scales, 0, precise_numbers(arena, n, 64), progress, advance, .context = map};
    return family;
}
