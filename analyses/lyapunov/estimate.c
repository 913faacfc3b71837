#include "lyapunov/estimate.h"

#include "dynamics/collapse.h"
#include "dynamics/motion.h"
#include "dynamics/rest.h"

#include <float.h>
#include <math.h>

enum { BATCHES = 32, MOST_SEGMENTS_IN_BATCH = 8, LEAST_STEPS_IN_SEGMENT = 512 };

Cuts cuts_new(const System *system, double time, double dt) {
    if (!system->is_map && !system_has_fixed_step(system))
        return (Cuts){time, 0, BATCHES, BATCHES * MOST_SEGMENTS_IN_BATCH};
    const double steps = motion_whole_steps(time, dt), batches = lesser(BATCHES, steps);
    const double each = floor(steps / (batches * LEAST_STEPS_IN_SEGMENT));
    return (Cuts){steps * dt, dt, (size_t)batches,
                  (size_t)(batches * greater(1, lesser(each, MOST_SEGMENTS_IN_BATCH)))};
}

static double steps_until(const Cuts *cuts, size_t segment) {
    return floor(rint(cuts->time / cuts->step) * (double)segment / (double)cuts->segments);
}

double cuts_time(const Cuts *cuts, size_t segment) {
    return cuts->step ? steps_until(cuts, segment) * cuts->step
                      : cuts->time * (double)segment / (double)cuts->segments;
}

static double segment_length(const Cuts *cuts, size_t segment) {
    return cuts->step ? (steps_until(cuts, segment) - steps_until(cuts, segment - 1)) * cuts->step
                      : cuts->time / (double)cuts->segments;
}

/* One exponent's batches, by Welford's update. */
typedef struct {
    _Alignas(64) Row total; /* ln of the growth so far */
    Row latest, mean, squares;
} Tally;

typedef struct {
    const Lyapunov *lyapunov;
    Spectrum *spectrum;
    Tally *tallies;
    Collapse collapse;
    Rest rest;
} Estimator;

void *estimate_open(void *context, Block *block, Arena *arena) {
    const Lyapunov *lyapunov = context;
    Estimator *estimator = NEW(arena, Estimator, 1);
    estimator->lyapunov = lyapunov;
    estimator->spectrum = spectrum_new(arena, block, lyapunov->scheme);
    estimator->tallies = NEW(arena, Tally, lyapunov->count);
    if (block->system->is_map)
        estimator->collapse = collapse_new(arena, estimator->spectrum);
    else
        estimator->rest = rest_new(arena, block);
    return estimator;
}

/* The tangents ride along for the end of the transient, so that they have turned to their
 * lasting directions before anything is counted. One variable has only one direction. */
static void discard_transient(const Estimator *estimator, Block *block, const Cuts *cuts) {
    double transient = estimator->lyapunov->setup.transient;
    double aligning = block->system->variables == 1 ? 0 : lesser(transient, cuts->time / BATCHES);
    if (cuts->step) {
        const double steps = motion_whole_steps(aligning, cuts->step);
        transient = (motion_whole_steps(transient, cuts->step) - steps) * cuts->step;
        aligning = steps * cuts->step;
    } else {
        transient -= aligning;
    }
    motion_advance(block, transient);
    spectrum_start(estimator->spectrum);
    spectrum_advance(estimator->spectrum, aligning);
    spectrum_clear(estimator->spectrum);
}

LANE_KERNEL static void close_batch(Tally *tally, const double *total, double length, size_t number,
                                    size_t lanes) {
    const double rate = 1 / length, weight = 1 / (double)number;
    EACH_LANE(lane, lanes) {
        const double value = (total[lane] - tally->total[lane]) * rate,
                     gap = value - tally->mean[lane];
        tally->total[lane] = total[lane];
        tally->latest[lane] = value;
        tally->mean[lane] += gap * weight;
        tally->squares[lane] += gap * (value - tally->mean[lane]);
    }
}

static void run_segments(const Estimator *estimator, const Sheet *sheet, const Cuts *cuts) {
    const Lyapunov *lyapunov = estimator->lyapunov;
    const Block *block = sheet->block;
    const size_t each = cuts->segments / cuts->batches;
    double *history =
        lyapunov->convergence.cells ? sheet_cells(sheet, lyapunov->convergence) : NULL;
    for (size_t k = 0; k < lyapunov->count; k++)
        estimator->tallies[k] = (Tally){0};
    for (size_t segment = 1; segment <= cuts->segments; segment++) {
        spectrum_advance(estimator->spectrum, segment_length(cuts, segment));
        const double time = cuts_time(cuts, segment);
        for (size_t k = 0; k < lyapunov->count && (history || segment % each == 0); k++) {
            Row total;
            spectrum_logarithm(total, estimator->spectrum, k);
            if (segment % each == 0)
                close_batch(&estimator->tallies[k], total, time - cuts_time(cuts, segment - each),
                            segment / each, block->lanes);
            if (history)
                *history++ = block->fates.active[0] == 0                         ? (double)NAN
                             : spectrum_is_degenerate(estimator->spectrum, k, 0) ? -(double)INFINITY
                                                                                 : total[0] / time;
        }
    }
}

/* Half the width of a 95% interval for the mean of the batches. Student's quantile is expanded in
 * 1 / freedom, and its last term is set to match one degree of freedom. */
static double batch_error(double squares, size_t batches) {
    const double freedom = (double)batches - 1, x = 1 / freedom;
    const double quantile = 1.96 + x * (2.372 + x * (2.822 + x * 5.552));
    return batches > 1 ? quantile * sqrt(squares / freedom / (double)batches) : (double)INFINITY;
}

static void estimate_lane(double *exponents, double *errors, const Estimator *estimator,
                          const Cuts *cuts, size_t lane) {
    const Spectrum *spectrum = estimator->spectrum;
    const SolverChoice *solver = &spectrum->scheme->choice;
    for (size_t k = 0; k < spectrum->count; k++) {
        const Tally *tally = &estimator->tallies[k];
        double exponent = tally->total[lane] / cuts->time;
        /* Batches do not show what every step gets wrong alike: round-off and the tolerance. */
        const double per_step = 4 * DBL_EPSILON + solver->rtol;
        double error = batch_error(tally->squares[lane], cuts->batches) +
                       4 * DBL_EPSILON * fabs(exponent) +
                       per_step * spectrum->steps[lane] / cuts->time;
        if (spectrum_is_degenerate(spectrum, k, lane))
            exponent = -INFINITY, error = 0;
        else if (spectrum->growth[k].lost[lane] != 0)
            error = INFINITY;
        size_t place = k;
        for (; place > 0 && exponents[place - 1] < exponent; place--)
            exponents[place] = exponents[place - 1], errors[place] = errors[place - 1];
        exponents[place] = exponent, errors[place] = error;
    }
}

double kaplan_yorke(const double *exponents, const double *errors, size_t count, size_t variables) {
    double sum = 0;
    for (size_t k = 0; k < count; k++) {
        const double exponent =
            fabs(exponents[k]) <= errors[k] && isfinite(errors[k]) ? 0 : exponents[k];
        if (!(sum + exponent >= 0))
            return (double)k + sum / -exponent;
        sum += exponent;
    }
    return count == variables ? (double)count : (double)NAN;
}

/* Only an orbit whose tangent still grows at the end can be sitting on something unstable. */
static void find_collapsed(const Estimator *estimator, Block *block, const Cuts *cuts) {
    Row suspects = {0}, slow, rates;
    for (size_t lane = 0; lane < block->lanes; lane++)
        suspects[lane] = estimator->tallies[0].latest[lane] > 0;
    if (block->system->is_map) {
        collapse_check(&estimator->collapse, suspects);
        return;
    }
    rest_find_slow(slow, &estimator->rest, cuts->time / BATCHES);
    EACH_LANE(lane, block->lanes)
        slow[lane] *= suspects[lane];
    rest_growth_rates(rates, &estimator->rest, block->state, slow);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (rates[lane] > 0)
            block->fates.status[lane] = POINT_COLLAPSED;
}

void estimate_measure(void *worker, const Sheet *sheet) {
    const Estimator *estimator = worker;
    const Lyapunov *lyapunov = estimator->lyapunov;
    Block *block = sheet->block;
    const size_t count = lyapunov->count;
    const Cuts cuts = cuts_new(block->system, lyapunov->setup.time, block->dt[0]);
    discard_transient(estimator, block, &cuts);
    run_segments(estimator, sheet, &cuts);

    double *exponents = sheet_cells(sheet, lyapunov->exponents);
    double *errors = sheet_cells(sheet, lyapunov->errors);
    double *dimensions = sheet_cells(sheet, lyapunov->dimension);
    for (size_t lane = 0; lane < block->lanes; lane++, exponents += count, errors += count) {
        for (size_t k = 0; k < count; k++)
            exponents[k] = errors[k] = NAN;
        if (block->fates.active[lane] != 0)
            estimate_lane(exponents, errors, estimator, &cuts, lane);
        dimensions[lane] = kaplan_yorke(exponents, errors, count, block->system->variables);
    }
    find_collapsed(estimator, block, &cuts);
}
