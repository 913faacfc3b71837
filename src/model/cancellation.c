#include "model/cancellation.h"

#include "base/rows.h"

#include <string.h>

/* At a distance u from a zero of order k, a value errs by epsilon / u^k and a slope by
 * epsilon / u^(k+1). A window holds the distances at which those powers are below these, so that
 * outside it a value keeps 9 digits and a slope 7. Wider ones would be entered too often. */
#define VALUE_POWER 0x1p-20
#define SLOPE_POWER 0x1p-28
enum { MAX_ORDER = 4 };

/* sin(k x) / k has a small gauge at a small x too, where nothing is wrong. So a parameter that is
 * to blame must itself be below this. */
#define SMALL_PARAMETER 0x1p-20

/* A gauge is probed at distances from 2^MIN_PROBE up, until it is clear of round-off. If it
 * is not still small there, it does not vanish. */
enum { MIN_PROBE = -400, MAX_PROBE = 400, PROBE_STRIDE = 3 };
#define CLEAR_GAUGE 1e-8
#define SMALL_GAUGE 1e-2

/* Bounds on what is searched around one step, so that the work is linear in the formula. */
enum { MAX_FACTORS = 6, MAX_VISITS = 48 };

typedef struct {
    uint32_t step;
    int order;
    bool is_of_term; /* a factor of one term of a sum, and perhaps not of the others */
} Factor;

typedef struct {
    Factor items[MAX_FACTORS];
    size_t count;
    int visits;
} Factors;

/* A singularity: gauges whose `limit` is for now their order in the distance from it. */
typedef struct {
    uint32_t step, cause;
    Gauge gauges[2];
    int order;
    bool is_slope;
    bool spares_value; /* as in sin(x) / x, which cancels only in its slope */
} Site;

typedef struct {
    Arena *arena;
    const Formula *formula;
    const Traits *traits;
    bool *has_pole;
    size_t *first_site; /* by denominator: 1 + that of the first quotient by it which has any */
    LIST(Site) sites;
} Finder;

static bool is_sum(const Operation *step) {
    return step->op == OP_ADD || step->op == OP_SUB;
}

/* A function that vanishes with its argument, and linearly. */
static bool is_odd(const Operation *step) {
    static const Elementary odd[] = {ELEMENTARY_SIN,   ELEMENTARY_TAN,  ELEMENTARY_ASIN,
                                     ELEMENTARY_ATAN,  ELEMENTARY_SINH, ELEMENTARY_TANH,
                                     ELEMENTARY_ASINH, ELEMENTARY_ERF,  ELEMENTARY_ATANH};
    for (size_t i = 0; i < COUNT_OF(odd); i++)
        if (operation_calls(step, odd[i]))
            return true;
    return false;
}

static void add_factor(Factors *factors, Factor factor) {
    for (size_t i = 0; i < factors->count; i++)
        if (factors->items[i].step == factor.step) {
            if (!factor.is_of_term)
                factors->items[i].order += factor.order;
            return;
        }
    if (factors->count < MAX_FACTORS)
        factors->items[factors->count++] = factor;
}

/* The factors at whose zeros a step vanishes. */
static void add_zeros(Factors *factors, const Finder *finder, Factor at) {
    const Operation *step = &finder->formula->steps[at.step];
    const Traits *traits = &finder->traits[at.step];
    if (traits->leaves == 0 || traits->avoids_zero || ++factors->visits > MAX_VISITS)
        return;
    size_t inner = 0; /* how many of its arguments hold factors */
    if (traits->is_leaf || step->op == OP_FMA) {
        add_factor(factors, at);
    } else if (is_sum(step)) {
        add_factor(factors, at);
        inner = at.is_of_term ? 0 : 2;
        at.is_of_term = true;
    } else if (step->op == OP_UNARY) {
        if (traits->sign == SIGN_UNKNOWN)
            add_factor(factors, at);
        inner = is_odd(step);
        at.is_of_term = true;
    } else if (operation_calls(step, ELEMENTARY_POW)) {
        at.order = at.order < MAX_ORDER
                       ? 2 * at.order
                       : at.order; /* the usual power, as its exponent is not known */
        inner = 1;
    } else if (step->op != OP_SELECT && step->op != OP_BINARY && !op_is_step(step->op)) {
        inner = step->op == OP_MUL ? 2 : 1;
    }
    for (size_t j = 0; j < inner; j++)
        add_zeros(factors, finder, (Factor){step->args[j], at.order, at.is_of_term});
}

/* How many of a step's arguments pass their poles on to it. */
static size_t pole_arguments(const Operation *step) {
    if (step->op == OP_DIV || step->op == OP_NEG)
        return 1;
    return is_sum(step) || step->op == OP_MUL || step->op == OP_FMA ? op_arity(step->op) : 0;
}

/* The factors at whose zeros a step has a pole. */
static void add_poles(Factors *factors, const Finder *finder, uint32_t index) {
    const Operation *step = &finder->formula->steps[index];
    if (!finder->has_pole[index] || ++factors->visits > MAX_VISITS)
        return;
    if (step->op == OP_DIV)
        add_zeros(factors, finder, (Factor){step->args[1], 1, false});
    for (size_t j = 0; j < pole_arguments(step); j++)
        add_poles(factors, finder, step->args[j]);
}

static Factors zeros_of(const Finder *finder, uint32_t index) {
    Factors factors = {0};
    add_zeros(&factors, finder, (Factor){index, 1, false});
    return factors;
}

static Factors poles_of(const Finder *finder, uint32_t index) {
    Factors factors = {0};
    add_poles(&factors, finder, index);
    return factors;
}

/* A sum is measured against one of its terms, and a function's value is a pure number. */
static Gauge gauge_of(const Finder *finder, uint32_t index) {
    const Operation *step = &finder->formula->steps[index];
    const Traits *traits = finder->traits;
    if (traits[index].is_leaf || traits[index].sign != SIGN_UNKNOWN || step->op == OP_FMA)
        return (Gauge){NO_STEP, NO_STEP, 0};
    if (!is_sum(step))
        return (Gauge){index, NO_STEP, 1};
    return (Gauge){index, step->args[traits[step->args[0]].varies], 1};
}

static bool reads(const Finder *finder, uint32_t index, uint32_t part, int *visits) {
    const Operation *step = &finder->formula->steps[index];
    if (index <= part || ++*visits > MAX_VISITS)
        return index == part;
    for (size_t j = 0; j < op_arity(step->op); j++)
        if (reads(finder, step->args[j], part, visits))
            return true;
    return false;
}

typedef struct {
    const Finder *finder;
    uint32_t step; /* which is given `value`; the leaves have arbitrary ones */
    double value;
    int visits;
} Probe;

static double probed(Probe *probe, uint32_t index) {
    const Operation *step = &probe->finder->formula->steps[index];
    if (index == probe->step)
        return probe->value;
    if (probe->finder->traits[index].is_leaf)
        return 0.3 + fmod(0.618033988749895 * probe->finder->formula->nodes[index], 0.5);
    if (++probe->visits > MAX_VISITS)
        return NAN;
    double x[3] = {0};
    for (size_t j = 0; j < op_arity(step->op); j++)
        x[j] = probed(probe, step->args[j]);
    return operation_apply(step, x[0], x[1], x[2]);
}

static double gauge_at(const Finder *finder, Gauge gauge, uint32_t step, double value) {
    Probe top = {finder, step, value, 0}, bottom = top;
    const double size = fabs(probed(&top, gauge.value));
    return gauge.scale == NO_STEP ? size : size / fabs(probed(&bottom, gauge.scale));
}

/* The order to which a gauge vanishes with a step, or 0 if it does not. */
static double order_in(const Finder *finder, Gauge gauge, uint32_t step) {
    if (gauge.value == NO_STEP || step >= gauge.value ||
        (finder->traits[step].leaves & ~finder->traits[gauge.value].leaves) != 0 ||
        !reads(finder, gauge.value, step, &(int){0}))
        return 0;
    for (int power = MIN_PROBE; power < MAX_PROBE; power += PROBE_STRIDE) {
        const double size = gauge_at(finder, gauge, step, ldexp(1, power));
        if (size > CLEAR_GAUGE) {
            const double growth = gauge_at(finder, gauge, step, ldexp(2, power)) / size;
            return size < SMALL_GAUGE && growth > 1.5
                       ? ilogb(lesser(growth * M_SQRT2, 1 << MAX_ORDER))
                       : 0;
        }
    }
    return 0;
}

/* Two factors vanish together if the one makes the other's gauge vanish. Two spellings of one zero,
 * such as 0.1 v + 4 and 1 - exp(-(v + 40)/10), are told only by both their gauges being small. */
static bool find_gauges(Site *site, const Finder *finder, Factor zero, Factor pole) {
    const Factor pair[] = {pole, zero};
    const Gauge gauges[] = {gauge_of(finder, pole.step), gauge_of(finder, zero.step)};
    for (size_t k = 0; k < 2; k++) {
        const uint32_t cause = pair[1 - k].step;
        site->gauges[0] = gauges[k];
        site->gauges[0].limit = order_in(finder, gauges[k], cause);
        if (site->gauges[0].limit == 0)
            continue;
        site->cause = cause;
        site->spares_value = is_odd(&finder->formula->steps[pair[k].step]);
        if (k == 0)
            site->order *= (int)site->gauges[0].limit;
        site->gauges[1] = (Gauge){NO_STEP, NO_STEP, 0};
        if (!finder->traits[cause].varies && finder->traits[pair[k].step].varies)
            site->gauges[1] =
                gauges[1 - k].value == NO_STEP ? (Gauge){cause, NO_STEP, 0} : gauges[1 - k];
        return true;
    }
    const Traits *a = &finder->traits[zero.step], *b = &finder->traits[pole.step];
    site->cause = NO_STEP;
    memcpy(site->gauges, gauges, sizeof gauges);
    return gauges[0].value != NO_STEP && gauges[1].value != NO_STEP && !zero.is_of_term &&
           zero.step != pole.step && (a->leaves & b->leaves) != 0 &&
           (a->is_nonlinear || b->is_nonlinear);
}

/* `zeros` may also be the poles of another term. */
static void add_sites(Finder *finder, uint32_t index, Factors zeros, Factors poles) {
    const bool is_slope = finder->formula->steps[index].op == OP_FMA; /* as no model has one */
    for (size_t i = 0; i < poles.count; i++)
        for (size_t j = 0; j < zeros.count && !poles.items[i].is_of_term; j++) {
            Site site = {.step = index, .order = poles.items[i].order, .is_slope = is_slope};
            if (find_gauges(&site, finder, zeros.items[j], poles.items[i]))
                PUSH(finder->arena, finder->sites, site);
        }
}

/* The slope of q = a/b is (da - q db)/b, which has the singularities of q. */
static void add_quotient_sites(Finder *finder, uint32_t index) {
    const Node *args = finder->formula->steps[index].args;
    const size_t count = finder->sites.count, first = finder->first_site[args[1]];
    uint32_t last = NO_STEP;
    bool is_slope = false;
    for (size_t k = first - 1; first > 0 && k < size_min(count, first + MAX_VISITS); k++) {
        Site site = finder->sites.items[k];
        const Operation *quotient = &finder->formula->steps[site.step];
        if (site.is_slope || quotient->op != OP_DIV || quotient->args[1] != args[1])
            continue;
        if (site.step != last)
            is_slope = reads(finder, args[0], site.step, &(int){0});
        last = site.step;
        site.step = index;
        site.is_slope = true;
        if (is_slope)
            PUSH(finder->arena, finder->sites, site);
    }
    if (finder->sites.count == count)
        add_sites(finder, index, zeros_of(finder, args[0]), zeros_of(finder, args[1]));
    if (first == 0 && finder->sites.count > count)
        finder->first_site[args[1]] = count + 1;
}

/* A solver adds up the results of its stages, whose poles are the model's own and stay. */
static bool poles_may_cancel(const Finder *finder, uint32_t a, uint32_t b) {
    return finder->has_pole[a] && finder->has_pole[b] &&
           !(finder->traits[a].is_result && finder->traits[b].is_result);
}

static void add_step_sites(Finder *finder, uint32_t index) {
    const Operation *step = &finder->formula->steps[index];
    const Node *args = step->args;
    const bool *has_pole = finder->has_pole;
    const bool is_product = step->op == OP_MUL || step->op == OP_FMA;
    if (step->op == OP_DIV)
        add_quotient_sites(finder, index);
    for (size_t j = 0; j < 2; j++) {
        if (!has_pole[args[j]])
            continue;
        if (is_product)
            add_sites(finder, index, zeros_of(finder, args[1 - j]), poles_of(finder, args[j]));
        if (step->op == OP_FMA && poles_may_cancel(finder, args[j], args[2]))
            add_sites(finder, index, poles_of(finder, args[2]), poles_of(finder, args[j]));
    }
    if (is_sum(step) && poles_may_cancel(finder, args[0], args[1])) {
        const size_t first = finder->sites.count;
        add_sites(finder, index, poles_of(finder, args[0]), poles_of(finder, args[1]));
        /* The terms are of size 1/u, and the sum may be as small as u. */
        for (size_t k = first; k < finder->sites.count; k++) {
            finder->sites.items[k].spares_value = false;
            finder->sites.items[k].order++;
        }
    }
}

/* The cause that all of a step's sites agree on. A quotient without any, such as x (1 - x) / x, has
 * one if its numerator vanishes with its denominator's only factor. */
static uint32_t cause_of(const Finder *finder, uint32_t index, size_t first_site) {
    const Operation *step = &finder->formula->steps[index];
    const Site *sites = finder->sites.items;
    if (first_site < finder->sites.count) {
        for (size_t k = first_site; k < finder->sites.count; k++)
            if (sites[k].cause != sites[first_site].cause)
                return NO_STEP;
        return sites[first_site].cause;
    }
    if (step->op != OP_DIV)
        return NO_STEP;
    const Factors factors = zeros_of(finder, step->args[1]);
    Probe probe = {.finder = finder, .step = factors.items[0].step};
    return factors.count == 1 && probed(&probe, step->args[0]) == 0 &&
                   reads(finder, step->args[0], probe.step, &(int){0})
               ? probe.step
               : NO_STEP;
}

static Window window_of(const Site *site) {
    const int order = site->order < MAX_ORDER ? site->order : MAX_ORDER;
    Window window = {site->step, {site->gauges[0], site->gauges[1]}, site->is_slope};
    for (size_t k = 0; k < 2; k++) {
        double *limit = &window.gauges[k].limit;
        const double power = lesser(*limit, order) / (order + site->is_slope);
        *limit = *limit == 0 ? SMALL_PARAMETER
                             : elementary_binary(ELEMENTARY_POW,
                                                 site->is_slope ? SLOPE_POWER : VALUE_POWER, power);
    }
    return window;
}

WindowList cancellation_find(Arena *arena, const Formula *formula, Traits *traits) {
    Arena *scratch = arena_child(arena);
    Finder finder = {scratch, formula, traits, .has_pole = NEW(scratch, bool, formula->length),
                     .first_site = NEW(scratch, size_t, formula->length)};
    for (uint32_t i = 0; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        traits[i].cause = NO_STEP;
        if (traits[i].is_leaf || op_arity(step->op) == 0)
            continue;
        const size_t first = finder.sites.count;
        add_step_sites(&finder, i);
        traits[i].cause = cause_of(&finder, i, first);
        finder.has_pole[i] = step->op == OP_DIV && !traits[step->args[1]].avoids_zero;
        for (size_t j = 0; j < pole_arguments(step); j++)
            finder.has_pole[i] |=
                finder.has_pole[step->args[j]] && !traits[step->args[j]].is_result;
    }
    WindowList windows = {0};
    for (size_t k = 0; k < finder.sites.count; k++)
        if (finder.sites.items[k].is_slope || !finder.sites.items[k].spares_value)
            PUSH(arena, windows, window_of(&finder.sites.items[k]));
    arena_free(scratch);
    return windows;
}
