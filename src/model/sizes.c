#include "model/sizes.h"

#include "base/order.h"
#include "base/text.h"
#include "numerics/dense.h"

#include <string.h>

/* The weights of balances in the fit. Each kind settles only what those above it leave open. */
#define FIRM 1.0
#define LOOSE 1e-2       /* an exponential or a logarithm may be far from 1 */
#define BY_RATE 1e-4     /* all variables change on one scale of time */
#define BY_INITIAL 1e-6  /* a variable is as large as its initial value, */
#define BY_ORIGIN 1e-8   /* or its origin, */
#define BY_DEFAULT 1e-10 /* or 1 */

#define CANCELLED 1e-12 /* of its terms: a smaller sum of constants is round-off */
#define FAR_ORIGIN 20.0 /* times the size: a nearer origin is no better than 0 */
#define MIN_SIZE 1e-9   /* of the origin, which leaves a variable some digits */
#define CONFLICT 3.0    /* decades by which a balance must fail to suggest another size */
#define MAX_DECADES 80.0

/* Decades of a factor that is taken for 1, and not for a unit: always, and between the variables of
 * a large model. Along a lattice, the ratios of its rates would pile up as powers. */
#define PLAIN_FACTOR 0.95
#define LATTICE_FACTOR 6.0
#define LATTICE_WEIGHT 1e3 /* by which such a balance outweighs those with a larger factor */

enum {
    MIN_LATTICE = 24, /* variables */
    MAX_FACTORS = 8,
    REWEIGHTINGS = 8,
    MAX_REWEIGHTED = 200 /* variables: each fit costs their cube */
};

/* 10^decades times a product of powers of the sizes. Unknown number n is the scale of time. */
typedef struct {
    double weight; /* how far it can be trusted; 0 if it says nothing */
    double decades;
    size_t count, unknowns[MAX_FACTORS];
    double powers[MAX_FACTORS];
} Magnitude;

/* The value of a step: a constant, plus a part that varies. */
typedef struct {
    double offset;
    bool varies;
    Magnitude size; /* of that part */
    double slope;   /* if it is a multiple of one variable, or else 0 */
    double added;   /* how many terms were added to its first */
} Term;

typedef LIST(double) Zeros;

typedef struct {
    Arena *arena;
    const Model *model;
    const double *inputs;
    VariableSize *sizes;
    LIST(Magnitude) balances; /* each should be 1 */
    /* For each variable, the zeros of its linear expressions: those that are multiplied or passed
     * to a function, and those that are only added. */
    Zeros *inner_zeros, *outer_zeros;
} Balancing;

static double decades_of(double value) {
    return elementary_unary(ELEMENTARY_LOG10, fabs(value));
}

static Magnitude number(double value, double weight) {
    return (Magnitude){weight, .decades = decades_of(value)};
}

static Magnitude unknown(size_t index) {
    return (Magnitude){FIRM, 0, 1, {index}, {1}};
}

/* a b^power */
static Magnitude times(Magnitude a, Magnitude b, double power) {
    a.weight = fmin(a.weight, b.weight);
    a.decades += power * b.decades;
    for (size_t k = 0; k < b.count; k++) {
        size_t at = 0;
        while (at < a.count && a.unknowns[at] != b.unknowns[k])
            at++;
        if (at == MAX_FACTORS)
            return number(1, 0);
        a.count = size_max(a.count, at + 1);
        a.unknowns[at] = b.unknowns[k];
        a.powers[at] += power * b.powers[k];
    }
    return a;
}

static void balance(Balancing *work, Magnitude a, Magnitude b) {
    Magnitude ratio = times(a, b, -1);
    double degree = 0;
    for (size_t k = 0; k < ratio.count; k++)
        degree += ratio.powers[k];
    const bool in_lattice = work->model->variables.count >= MIN_LATTICE && fabs(degree) < CANCELLED;
    if (fabs(ratio.decades) < (in_lattice ? LATTICE_FACTOR : PLAIN_FACTOR)) {
        ratio.decades = 0;
        ratio.weight *= in_lattice ? LATTICE_WEIGHT : 1;
    }
    if (ratio.weight > 0 && isfinite(ratio.decades))
        PUSH(work->arena, work->balances, ratio);
}

static Term constant(double value) {
    return (Term){.offset = value};
}

static Term varying(Magnitude size) {
    return (Term){.varies = true, size};
}

static void note_zero(const Balancing *work, Zeros *zeros, Term term) {
    if (term.slope != 0 && isfinite(term.offset / term.slope))
        PUSH(work->arena, zeros[term.size.unknowns[0]], -term.offset / term.slope);
}

/* The size of a whole term, whose two parts should balance. */
static Magnitude whole(Balancing *work, Term term) {
    const Magnitude offset = number(term.offset, FIRM);
    note_zero(work, work->inner_zeros, term);
    if (term.varies && term.offset != 0)
        balance(work, term.size, offset);
    return term.offset != 0 && term.size.weight < FIRM ? offset : term.size;
}

static Term scaled(Term term, double factor) {
    if (factor == 0 || !term.varies)
        return constant(term.offset * factor);
    term.offset *= factor;
    term.slope *= factor;
    term.size.decades += decades_of(factor);
    return term;
}

static double sum_of(double a, double b) {
    return fabs(a + b) > CANCELLED * fabs(a) ? a + b : 0;
}

/* The geometric mean over all their terms, so that the order in which they are added is lost. */
static Magnitude mean_size(Term a, Term b) {
    const double share = (1 + b.added) / (2 + a.added + b.added);
    return times(times(number(1, FIRM), a.size, 1 - share), b.size, share);
}

static Term sum(Balancing *work, Term a, Term b) {
    Term result = !a.varies || b.size.weight > a.size.weight ? b : a;
    if (a.slope != 0 && b.slope != 0 && a.size.unknowns[0] == b.size.unknowns[0]) {
        result = scaled(a, sum_of(a.slope, b.slope) / a.slope);
    } else if (a.varies && b.varies) {
        note_zero(work, work->outer_zeros, a);
        note_zero(work, work->outer_zeros, b);
        balance(work, a.size, b.size);
        const Magnitude mean = mean_size(a, b);
        if (mean.weight == result.size.weight)
            result.size = mean;
        result.slope = 0;
        result.added = a.added + b.added + 1;
    }
    result.offset = sum_of(a.offset, b.offset);
    return result;
}

/* a b^power, for a power of 1 or -1. */
static Term product(Balancing *work, Term a, Term b, double power) {
    if (!b.varies)
        return scaled(a, power > 0 ? b.offset : 1 / b.offset);
    if (!a.varies && (power > 0 || a.offset == 0))
        return scaled(b, a.offset);
    const Magnitude first = whole(work, a);
    return varying(times(first, whole(work, b), power));
}

static Term power_of(Balancing *work, Term base, double power) {
    return varying(times(number(1, FIRM), whole(work, base), power));
}

static Term function_of(Balancing *work, Elementary function, Term argument) {
    const bool is_log = function == ELEMENTARY_LOG || function == ELEMENTARY_LOG10;
    const bool is_wide = is_log || function == ELEMENTARY_EXP || function == ELEMENTARY_ERFC ||
                         function == ELEMENTARY_SINH || function == ELEMENTARY_COSH;
    note_zero(work, work->inner_zeros, argument);
    if (is_log && argument.offset != 0)
        whole(work, argument);
    else
        balance(work, argument.size, number(1, is_log ? LOOSE : FIRM));
    return varying(number(1, is_wide ? LOOSE : FIRM));
}

/* Either of two values, as of a selection. A constant 0 has no size. */
static Term either(Balancing *work, Term a, Term b) {
    const Magnitude first = whole(work, a), second = whole(work, b);
    balance(work, first, second);
    return varying(second.weight > first.weight ? second : first);
}

static Term input(const Balancing *work, size_t slot) {
    if (slot < model_time_slot(work->model))
        return constant(work->inputs[slot]);
    if (slot == model_time_slot(work->model))
        return varying(unknown(work->model->variables.count));
    const size_t variable = slot - model_state_slot(work->model);
    return (Term){work->sizes[variable].origin, true, unknown(variable), .slope = 1};
}

static Term term_of(Balancing *work, const Operation *step, const Term *terms) {
    if (step->op == OP_INPUT)
        return input(work, step->index);
    Term args[3] = {0};
    for (size_t i = 0; i < op_arity(step->op); i++)
        args[i] = terms[step->args[i]];
    const Term a = args[0], b = args[1], c = args[2];
    if (!a.varies && !b.varies && !c.varies)
        return constant(operation_apply(step, a.offset, b.offset, c.offset));
    switch (step->op) {
    case OP_NEG: return scaled(a, -1);
    case OP_ADD: return sum(work, a, b);
    case OP_SUB: return sum(work, a, scaled(b, -1));
    case OP_MUL: return product(work, a, b, 1);
    case OP_DIV: return product(work, a, b, -1);
    case OP_FMA: return sum(work, product(work, a, b, 1), c);
    case OP_ABS: return power_of(work, a, 1);
    case OP_SQRT: return power_of(work, a, 0.5);
    case OP_FLOOR: return function_of(work, ELEMENTARY_SIN, a);
    case OP_UNARY: return function_of(work, (Elementary)step->index, a);
    case OP_SELECT: return a.varies ? either(work, b, c) : a.offset != 0 ? b : c;
    case OP_BINARY:
        if (step->index == ELEMENTARY_POW)
            return b.varies ? function_of(work, ELEMENTARY_EXP, b) : power_of(work, a, b.offset);
        either(work, a, b);
        return varying(number(1, FIRM));
    default: /* a comparison */
        whole(work, sum(work, a, scaled(b, -1)));
        return varying(number(1, FIRM));
    }
}

static void balance_rule(Balancing *work, size_t variable, Term rule) {
    const Model *model = work->model;
    const Node turn = model->variables.items[variable].angle_period;
    const double origin = work->sizes[variable].origin;
    const double initial = work->inputs[model_initial_slot(model) + variable];
    const Magnitude own = unknown(variable);
    if (model->kind == MODEL_MAP)
        rule.offset = sum_of(rule.offset, -origin);
    else
        note_zero(work, work->outer_zeros, rule);
    rule.slope = 0;
    const Magnitude change = whole(work, rule);
    if (model->kind == MODEL_MAP)
        balance(work, change, own);
    else
        balance(work, times(change, unknown(model->variables.count), 1),
                times(own, number(1, BY_RATE), 1));
    if (turn)
        balance(work, own, number(formula_value(model->graph, turn, work->inputs) / 4, FIRM));
    if (initial != 0)
        balance(work, own, number(sum_of(initial, -origin), BY_INITIAL));
    balance(work, own, number(origin, BY_ORIGIN));
}

/* The formula's roots are the rules, and then the resets' conditions. */
static void collect_balances(Balancing *work, const Formula *formula) {
    const size_t n = work->model->variables.count;
    Term *terms = NEW(work->arena, Term, formula->length);
    work->balances.count = 0;
    for (size_t i = 0; i < formula->length; i++)
        terms[i] = term_of(work, &formula->steps[i], terms);
    for (size_t i = 0; i < formula->root_count; i++)
        if (i < n)
            balance_rule(work, i, terms[formula->roots[i]]);
        else
            whole(work, terms[formula->roots[i]]);
    for (size_t i = 0; i <= n; i++)
        balance(work, unknown(i), number(1, BY_DEFAULT));
}

static double misfit(const Magnitude *ratio, const double *decades) {
    double total = ratio->decades;
    for (size_t k = 0; k < ratio->count; k++)
        total += ratio->powers[k] * decades[ratio->unknowns[k]];
    return total;
}

/* Huber's estimate by reweighted least squares, so that one small term does not sway the rest. */
static const double *fit(const Balancing *work) {
    const size_t size = work->model->variables.count + 1;
    const DenseLu lu = dense_lu_new(work->arena, size);
    double *decades = NEW(work->arena, double, size), *step = NEW(work->arena, double, size);
    for (int pass = 0; pass <= (size <= MAX_REWEIGHTED ? REWEIGHTINGS : 0); pass++) {
        memset(lu.matrix, 0, size * size * sizeof *lu.matrix);
        memset(step, 0, size * sizeof *step);
        for (size_t b = 0; b < work->balances.count; b++) {
            const Magnitude *ratio = &work->balances.items[b];
            const double miss = misfit(ratio, decades);
            const bool may_yield = pass > 0 && ratio->weight > BY_DEFAULT;
            const double weight = ratio->weight / (may_yield ? fmax(fabs(miss), 1) : 1);
            for (size_t i = 0; i < ratio->count; i++) {
                step[ratio->unknowns[i]] -= weight * ratio->powers[i] * miss;
                for (size_t j = 0; j < ratio->count; j++)
                    lu.matrix[ratio->unknowns[i] * size + ratio->unknowns[j]] +=
                        weight * ratio->powers[i] * ratio->powers[j];
            }
        }
        if (!dense_lu_factor(&lu))
            break;
        dense_lu_solve(&lu, step);
        for (size_t i = 0; i < size; i++)
            decades[i] += step[i];
    }
    return decades;
}

static double power_of_ten(double decades) {
    return number_decimal(1, (int)round(fmin(fmax(decades, -MAX_DECADES), MAX_DECADES)));
}

static void solve_sizes(Balancing *work, const Formula *formula) {
    const size_t n = work->model->variables.count;
    collect_balances(work, formula);
    const double *decades = fit(work);
    for (size_t i = 0; i < n; i++) {
        VariableSize *own = &work->sizes[i];
        own->size = own->least = own->greatest =
            power_of_ten(fmax(decades[i], decades_of(MIN_SIZE * own->origin)));
    }
    for (size_t b = 0; b < work->balances.count; b++) {
        const Magnitude *ratio = &work->balances.items[b];
        const double miss = misfit(ratio, decades);
        for (size_t k = 0; k < ratio->count && ratio->weight >= LOOSE && fabs(miss) > CONFLICT;
             k++) {
            const size_t i = ratio->unknowns[k];
            if (i == n || ratio->powers[k] == 0)
                continue;
            const double other = power_of_ten(decades[i] - miss / ratio->powers[k]);
            work->sizes[i].least = fmin(work->sizes[i].least, other);
            work->sizes[i].greatest = fmax(work->sizes[i].greatest, other);
        }
    }
}

/* The median zero, unless the variable is also read as it is. */
static double origin_of(Zeros zeros) {
    numbers_sort(zeros.items, zeros.count);
    for (size_t k = 0; k < zeros.count; k++)
        if (zeros.items[k] == 0)
            return 0;
    return zeros.count > 0 ? zeros.items[(zeros.count - 1) / 2] : 0;
}

VariableSize *model_sizes(Arena *arena, const Model *model, const double *inputs) {
    const size_t n = model->variables.count;
    VariableSize *sizes = NEW(arena, VariableSize, n);
    Arena *scratch = arena_child(arena);
    Balancing work = {scratch,
                      model,
                      inputs,
                      sizes,
                      .inner_zeros = NEW(scratch, Zeros, n),
                      .outer_zeros = NEW(scratch, Zeros, n)};
    NodeList roots = {0};
    for (size_t i = 0; i < n; i++)
        PUSH(scratch, roots, model->variables.items[i].rule);
    for (size_t r = 0; r < model->resets.count; r++)
        PUSH(scratch, roots, model->resets.items[r].condition);
    const Formula formula = formula_new(scratch, model->graph, roots.items, roots.count);
    collect_balances(&work, &formula);
    for (size_t i = 0; i < n; i++)
        if (!model->variables.items[i].angle_period)
            sizes[i].origin =
                origin_of(work.inner_zeros[i].count ? work.inner_zeros[i] : work.outer_zeros[i]);
    solve_sizes(&work, &formula);
    bool moved = false;
    for (size_t i = 0; i < n; i++)
        if (sizes[i].origin != 0 && fabs(sizes[i].origin) < FAR_ORIGIN * sizes[i].size) {
            sizes[i].origin = 0;
            moved = true;
        }
    if (moved)
        solve_sizes(&work, &formula);
    arena_free(scratch);
    return sizes;
}
