#include "dynamics/crossing.h"

#include "dynamics/series_crossing.h"
#include "solver/events.h"
#include "solver/taylor_dense.h"

#include <math.h>
#include <string.h>

/* At a switch, a coefficient below this share of the step's largest is 0 but for the solver's
 * error: in the slope of its dense output, or in the root of a level. */
#define SLOPE_NOISE 1e-6
#define SECTION_NOISE 1e-9

/* A change is round-off below this share of the value, or below this size with a fixed step. */
#define VALUE_NOISE (64 * DBL_EPSILON)
#define SCALE_NOISE 1e-12

/* A step is stiff for a variable that decays by this many e-folds in it. The variable then jitters
 * by up to so many tolerances, but a loose one is not allowed to hide more than this share. */
#define STIFF_STEP 2.0
#define JITTER 100.0
#define MAX_JITTER 1e-6

/* For maxima the function is the interpolant's own derivative, which is of one degree less, and
 * `basis` turns the interpolant's terms straight into its coefficients. For a section, `basis`
 * gives the state at each node. */
Crossings *crossings_new(Arena *arena, Block *block) {
    const bool maxima = block->system->spec.sampling.kind == SAMPLING_MAXIMA;
    Crossings *crossings = NEW(arena, Crossings, 1);
    crossings->block = block;
    const SystemSpec *spec = &block->system->spec;
    const size_t first = model_state_slot(spec->model);
    const Node function = maxima ? graph_input(spec->model->graph, first + spec->sampling.variable)
                                 : spec->solver.section;
    crossings->function = formula_new(arena, spec->model->graph, &function, 1);
    crossings->observer = observer_new(arena, block, &crossings->function);
    crossings->state = NEW(arena, double, block->system->variables + 1);
    for (size_t i = 0; i < block->system->variables; i++)
        if (formula_reads(&crossings->function, first + i, 1))
            PUSH(arena, crossings->watched, i);
    crossings->interpolant = interpolant_new(arena, block->integrators[0]);
    const size_t terms = crossings->interpolant.degree, degree = terms - maxima;
    crossings->degree = degree;
    bernstein_from_values(crossings->matrix, degree);
    for (size_t node = 0; node <= degree; node++) {
        double values[MAX_INTERPOLANT_TERMS], slopes[MAX_INTERPOLANT_TERMS];
        interpolant_basis(values, slopes, terms, (double)node / (double)degree);
        for (size_t term = 0; term < terms; term++) {
            for (size_t k = 0; maxima && k <= degree; k++)
                crossings->basis[k][term] += crossings->matrix[k][node] * slopes[term];
            if (!maxima)
                crossings->basis[node][term] = values[term];
        }
    }
    return crossings;
}

void crossings_begin(Crossings *crossings) {
    row_fill(crossings->last, NAN);
    row_fill(crossings->lowest, INFINITY);
    row_fill(crossings->was_flat, 0);
    row_fill(crossings->covered[0], INFINITY);
    row_fill(crossings->covered[1], -INFINITY);
}

LANE_KERNEL static void cover(Crossings *crossings, const double *values, const double *moved) {
    EACH_LANE(lane, crossings->block->lanes) {
        const double value = moved[lane] != 0 ? values[lane] : (double)NAN;
        crossings->covered[0][lane] = lesser(value, crossings->covered[0][lane]);
        crossings->covered[1][lane] = greater(value, crossings->covered[1][lane]);
    }
}

/* coefficients = matrix * the `count` rows that lie `stride` apart. The matrix is 0 beyond them, so
 * the length of the sums can be fixed and their terms kept in registers. */
LANE_KERNEL static void find_coefficients(Crossings *crossings, BernsteinMatrix matrix, Row *rows,
                                          size_t count, size_t stride) {
    enum { TERMS = MAX_BERNSTEIN_DEGREE + 1 };
    const size_t degree = crossings->degree;
    for (size_t first = 0; first < crossings->block->lanes; first += WIDEST_VECTOR) {
        double terms[TERMS][WIDEST_VECTOR];
#pragma GCC unroll 8
        for (size_t j = 0; j < TERMS; j++)
            EACH_LANE(lane, WIDEST_VECTOR)
                terms[j][lane] = rows[j < count ? j * stride : 0][first + lane];
        for (size_t k = 0; k <= degree; k++)
            EACH_LANE(lane, WIDEST_VECTOR) {
                double sum = 0;
#pragma GCC unroll 8
                for (size_t j = 0; j < TERMS; j++)
                    sum = fma(matrix[k][j], terms[j][lane], sum);
                crossings->coefficients[k][first + lane] = sum;
            }
    }
}

static void fit_slope(Crossings *crossings) {
    const Interpolant *interpolant = &crossings->interpolant;
    const Integrator *it = interpolant->integrator;
    const size_t variable = crossings->block->system->spec.sampling.variable;
    if (!it->any_series || it->any_pair || it->any_stiff)
        find_coefficients(crossings, crossings->basis, interpolant->terms + variable,
                          interpolant->degree, it->scheme->variables);
    if (it->any_series)
        taylor_dense_slope(crossings->coefficients, it, variable);
    cover(crossings, it->start[variable], it->moved);
    cover(crossings, it->end[variable], it->moved);
}

static void fit_section(Crossings *crossings) {
    const Interpolant *interpolant = &crossings->interpolant;
    Integrator *it = interpolant->integrator;
    const size_t n = it->scheme->variables, degree = crossings->degree;
    for (size_t j = 0; j < crossings->watched.count; j++)
        interpolant_fit_variable(interpolant, crossings->watched.items[j]);
    for (size_t node = 0; node <= degree; node++) {
        const double fraction = (double)node / (double)degree;
        if (node == degree) {
            integrator_stage(it, it->end_time, it->end);
        } else {
            EACH_LANE(lane, it->lanes)
                it->stage_time[lane] = fma(fraction, it->step[lane], it->start_time[lane]);
            for (size_t j = 0; j < crossings->watched.count; j++) {
                const size_t i = crossings->watched.items[j];
                rows_combine(
                    it->stage + i, it->start + i, NULL,
                    (Combination){crossings->basis[node], interpolant->terms + i, degree, n}, 1,
                    it->lanes);
            }
        }
        kernel_run(crossings->block->system->section, it->inputs.frame, crossings->values[node], 1,
                   it->lanes);
        cover(crossings, crossings->values[node][SECTION_LEFT], it->moved);
    }
    find_coefficients(crossings, crossings->matrix, crossings->values[0], degree + 1,
                      SECTION_OUTPUTS);
}

/* A step starts with the sign that the last one ended with, so a crossing between two steps
 * counts exactly once even where the interpolants' slopes do not quite meet. */
LANE_KERNEL static void find_candidates(Crossings *crossings, const double *moved, size_t lanes) {
    Row *c = crossings->coefficients;
    const size_t degree = crossings->degree;
    EACH_LANE(lane, lanes) {
        const double last = crossings->last[lane], own = c[0][lane], end = c[degree][lane];
        const double first = (isnan(last) | (last * own > 0)) ? own : last;
        const double stepped = moved[lane];
        double least = first, most = first;
        c[0][lane] = first;
        crossings->last[lane] = stepped != 0 ? end : last;
#pragma GCC unroll 8
        for (size_t k = 1; k <= MAX_BERNSTEIN_DEGREE; k++) {
            const double value = c[k < degree ? k : degree][lane];
            least = lesser(value, least), most = greater(value, most);
        }
        crossings->candidates[lane] = ((least <= 0) & (most >= 0) & (least < most)) ? stepped : 0;
    }
}

/* A maximum needs a rise and then a fall, in the order: last slope, jump, new slope. */
static void find_corner(Crossings *crossings, size_t lane, double slope, double noise) {
    const Integrator *it = crossings->interpolant.integrator;
    const size_t variable = crossings->block->system->spec.sampling.variable;
    const double jump = it->events->jumped[lane] != 0
                            ? it->start[variable][lane] - it->events->before_jump[variable][lane]
                            : 0;
    double *last = &crossings->last[lane];
    if (*last > 0 && jump < -noise)
        crossings->corner[lane] = CORNER_BEFORE_JUMP;
    *last = fabs(jump) > noise ? jump : *last;
    if (*last > 0 && slope < 0)
        crossings->corner[lane] = CORNER_AT_START;
    *last = slope != 0 ? (double)NAN : *last;
}

/* A section is crossed by arriving on it, and not by leaving it or jumping over it. Whether a slope
 * that ends at 0 has a maximum there is left to the next step. */
static void mend_lane(Crossings *crossings, size_t lane, bool flat, double size, double noise) {
    const Events *events = crossings->interpolant.integrator->events;
    const bool maxima = !crossings->block->system->section;
    const double small =
        flat ? (double)INFINITY
             : lesser((maxima ? SLOPE_NOISE : SECTION_NOISE) * size + noise, size / 2);
    Row *c = crossings->coefficients;
    size_t first = 0, end = crossings->degree + 1;
    if (events->passed[lane] != 0 || crossings->was_flat[lane] != 0 || flat) {
        for (; first < end && fabs(c[first][lane]) <= small; first++)
            c[first][lane] = 0;
        if (maxima)
            find_corner(crossings, lane, flat ? 0 : c[first][lane], noise);
        else if (first > 0 || events->jumped[lane] != 0)
            crossings->last[lane] = NAN;
    }
    crossings->was_flat[lane] = flat;
    if (flat || events->modes[0][lane] != PHASE_PENDING)
        return;
    while (fabs(c[end - 1][lane]) <= small)
        end--;
    for (size_t k = end; k <= crossings->degree; k++)
        c[k][lane] = maxima ? DBL_EPSILON * c[end - 1][lane] : 0;
}

/* Where a step is long beside the variable's own decay, its interpolant ripples and its ends
 * jitter. Gives that jitter, and 0 for any other step. */
LANE_KERNEL static void find_jitter(Crossings *crossings) {
    const Integrator *it = crossings->interpolant.integrator;
    const size_t variable = crossings->block->system->spec.sampling.variable;
    const VariableTolerance *own = &crossings->block->tolerances->variables[variable];
    const double share = lesser(JITTER * it->scheme->choice.rtol, MAX_JITTER);
    EACH_LANE(lane, it->lanes) {
        const double jitter =
            fma(share, fabs(it->start[variable][lane]), JITTER * own->floor[lane]);
        const bool is_stiff = (it->step[lane] * own->rate[lane] < -STIFF_STEP) |
                              (it->used_series[lane] * it->series_stiff[lane] != 0);
        crossings->jitter[lane] = is_stiff ? jitter : 0;
    }
}

/* Such a step has a maximum only if its ends say so, after a rise that is clear of the jitter. */
LANE_KERNEL static void drop_ripples(Crossings *crossings) {
    const Integrator *it = crossings->interpolant.integrator;
    const size_t variable = crossings->block->system->spec.sampling.variable;
    const double *first = crossings->coefficients[0],
                 *last = crossings->coefficients[crossings->degree];
    EACH_LANE(lane, it->lanes) {
        const double start = it->start[variable][lane], end = it->end[variable][lane];
        const double before = crossings->lowest[lane], candidate = crossings->candidates[lane];
        const double lowest = lesser(start, before), jitter = crossings->jitter[lane];
        const bool peaks =
            (first[lane] > 0) & (last[lane] <= 0) & (greater(start, end) - lowest > jitter);
        crossings->candidates[lane] = ((jitter == 0) | peaks) ? candidate : 0;
        crossings->lowest[lane] = it->moved[lane] == 0 ? before : peaks ? end : lowest;
    }
}

/* Around switches the function may jump, or stay at 0. Gives the lanes in which it varies. */
LANE_KERNEL static void mend_at_switches(double *varies, Crossings *crossings) {
    const Integrator *it = crossings->interpolant.integrator;
    const System *system = crossings->block->system;
    const double *value = system->section ? crossings->values[0][SECTION_LEFT]
                                          : it->start[system->spec.sampling.variable];
    const Block *block = crossings->block;
    const double *first = crossings->coefficients[0],
                 *last = crossings->coefficients[crossings->degree];
    const double *end = it->end[system->spec.sampling.variable];
    Row scale = {0}, size = {0}, noise, special;
    for (size_t j = 0; j < crossings->watched.count; j++) {
        const size_t i = crossings->watched.items[j];
        const double *own =
            block->tolerances ? block->tolerances->variables[i].scale : block->peak[i];
        EACH_LANE(lane, it->lanes)
            scale[lane] = greater(own[lane], scale[lane]);
    }
    for (size_t k = 0; k <= crossings->degree; k++)
        EACH_LANE(lane, it->lanes)
            size[lane] = greater(fabs(crossings->coefficients[k][lane]), size[lane]);
    EACH_LANE(lane, it->lanes) {
        const double moved = it->moved[lane];
        noise[lane] = fma(VALUE_NOISE, fabs(value[lane]), SCALE_NOISE * scale[lane]);
        const double ends = greater(fabs(first[lane]), fabs(last[lane]));
        const bool jitters = greater(ends, fabs(end[lane] - value[lane])) < crossings->jitter[lane];
        varies[lane] = ((size[lane] > noise[lane]) & !jitters) ? moved : 0;
        special[lane] =
            moved * (moved - varies[lane] + it->events->passed[lane] + crossings->was_flat[lane] +
                     (PHASE_MOVING - it->events->modes[0][lane]));
    }
    memset(crossings->corner, 0, sizeof crossings->corner);
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (special[lane] != 0)
            mend_lane(crossings, lane, varies[lane] == 0, size[lane], noise[lane]);
}

void crossings_scan(Crossings *crossings) {
    const Integrator *it = crossings->interpolant.integrator;
    interpolant_fit(&crossings->interpolant);
    if (crossings->block->system->section)
        fit_section(crossings);
    else
        fit_slope(crossings);
    const bool may_ripple = !crossings->block->system->section && crossings->block->tolerances;
    if (may_ripple)
        find_jitter(crossings);
    Row varies;
    if (it->events)
        mend_at_switches(varies, crossings);
    find_candidates(crossings, it->events ? varies : it->moved, it->lanes);
    if (may_ripple)
        drop_ripples(crossings);
    if (may_ripple && it->any_series)
        series_find_only_maxima(crossings);
    for (size_t lane = 0; it->events && lane < it->lanes; lane++)
        crossings->candidates[lane] += crossings->corner[lane] != CORNER_NONE;
}

size_t crossings_locate(double *fractions, const Crossings *crossings, size_t lane) {
    const System *system = crossings->block->system;
    const Integrator *it = crossings->interpolant.integrator;
    if (!system->section && it->used_series[lane] != 0 && crossings->only_maximum[lane] > 0 &&
        crossings->only_maximum[lane] <= 1) {
        *fractions = crossings->only_maximum[lane];
        return 1;
    }
    const Direction wanted = system->section ? system->spec.sampling.direction : DIRECTION_DOWN;
    Bernstein polynomial = {.degree = crossings->degree};
    bool falls = false;
    for (size_t k = 0; k <= polynomial.degree; k++) {
        polynomial.coefficients[k] = crossings->coefficients[k][lane];
        falls |= k > 0 && polynomial.coefficients[k - 1] > 0 && polynomial.coefficients[k] <= 0;
    }
    if ((!system->section && !falls) /* a minimum */ || crossings->was_flat[lane] != 0)
        return 0;
    Root roots[MAX_BERNSTEIN_DEGREE];
    const bool is_at_switch = it->events && (it->events->passed[lane] != 0 ||
                                             it->events->modes[0][lane] == PHASE_PENDING);
    const size_t root_count = it->used_series[lane] != 0
                                  ? series_roots(roots, crossings, lane, &polynomial, !is_at_switch)
                                  : bernstein_roots(roots, &polynomial);
    size_t count = 0;
    for (size_t i = 0; i < root_count; i++) {
        const size_t node = (size_t)(roots[i].at * (double)polynomial.degree + 0.5);
        const bool reversed =
            system->section && crossings->values[node][SECTION_ORIENTATION][lane] < 0;
        if (wanted == DIRECTION_BOTH || (roots[i].rising != reversed) == (wanted == DIRECTION_UP))
            fractions[count++] = roots[i].at;
    }
    return crossings->jitter[lane] > 0 ? size_min(count, 1) : count;
}
