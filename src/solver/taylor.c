#include "solver/taylor.h"

#include "base/rough.h"
#include "solver/attempt.h"
#include "solver/norm.h"

/* The last two terms can both be small by chance, which only a check of the defect would show. */
#define MAX_UNCHECKED_GROWTH 2.0

/* A defect d at the end of a step h stands for an error of h d / (order + 1). That estimate is
 * allowed this many tolerances, so that it only rejects what the series did not foresee. */
#define ALLOWED_DEFECT 4.0

/* After this many such rejections, or one series that is not finite, a lane goes without until the
 * tolerances' phase comes round. That is at the same attempt for all lanes. */
#define MAX_FAILURES 3.0
#define SHRINKING 0.8 /* steps that keep falling by this are closing in on a singular point */
#define SHRINKING_FAILURE (1.0 / 6)
#define FAILED_ERROR 2.0 /* which rejects an attempt and hardly shortens the next */

/* In `series_step`. The series then takes over only if its step is no shorter than the pair's. */
#define AFTER_PAIR (-1.0)

/* A step of fewer ulps of the time is left to the pair, which knows onsets and layers. */
#define MIN_STEP_ULPS 1e5

/* A mode exp(lambda t) has the terms (h lambda)^k / k!, so the last term over this one gives
 * h |lambda|. The series is unstable beyond 7.3, and a step beyond 5 counts as stiff. */
enum { LOW_ORDER = 4 };
#define STIFF_TERM_RATIO 2.8e-4 /* 5^12 4! / 16! */
_Static_assert(TAYLOR_ORDER == 16, "the ratio is that of this order");

/* A variable can fall tenfold in one step. Once its absolute tolerance is this many times the
 * relative one, that is reviewed after every step, in case it should sink too. */
#define SINKING 10.0

/* A variable counts as at most this many times its change in the step, and as no less than its size
 * over this. A step then spans under a turn even of a small oscillation about a large mean. */
#define MAX_SIZE_OVER_CHANGE 1e3

/* The last terms are about this many times the error, which is the first that is left out. Only
 * tangents spend that margin, as their errors do not feed back. */
#define LAST_OVER_ERROR 4.0

/* Series that are expanded at one go. They stay in the first cache until they have been summed. */
enum { SERIES_PER_GROUP = 24 };

/* Some terms in units of the tolerance, summed over the rows. */
typedef struct {
    _Alignas(VECTOR_ALIGNMENT) Row low;
    Row before_last, last;
    Row longest; /* the theta at which the last two meet the tolerance */
    Row sinking; /* some variable is near its absolute tolerance */
} TermSizes;

static bool keeps_series(const Scheme *scheme) {
    return scheme->tangents == 0 || scheme->events || scheme->taylor->defect_checks > 1;
}

static size_t group_vectors(const Scheme *scheme) {
    return size_max(SERIES_PER_GROUP / scheme->width, 1);
}

TaylorSeries *taylor_series_new(Arena *arena, const Scheme *scheme) {
    const size_t vectors = keeps_series(scheme) ? LANES / WIDEST_VECTOR : group_vectors(scheme);
    return NEW(arena, TaylorSeries, vectors * scheme->width);
}

LANE_INLINE double least_step(const Integrator *it, size_t lane) {
    return fma(MIN_STEP_ULPS * DBL_EPSILON, fabs(it->start_time[lane]), DBL_MIN / DBL_EPSILON);
}

/* The scale is the last step of the series, so that theta is near 1 and no term overflows. */
LANE_KERNEL void taylor_choose_lanes(Integrator *it) {
    double *scale = taylor_scale(it), *share = it->inputs.frame[it->scheme->taylor->share_slot];
    const double *phase = it->inputs.tolerances->phase;
    EACH_LANE(lane, it->lanes) {
        const double trying = it->trying[lane], before = it->series_failures[lane];
        const double last = it->series_step[lane], bound = it->proposal[lane];
        const double failures = before * (phase[lane] * trying == 1 ? 0.0 : 1.0);
        const double explicit = trying * (1 - it->stiff[lane]), least = least_step(it, lane);
        const double used = ((failures < MAX_FAILURES) & (bound > least)) ? explicit : 0;
        it->series_failures[lane] = failures;
        it->used_series[lane] = used;
        it->series_step[lane] = trying > used ? AFTER_PAIR * explicit : last;
        share[lane] = 0;
        scale[lane] = ((last > 0) & (last < bound)) ? last : bound;
    }
}

LANE_INLINE void add_terms(TermSizes *sizes, size_t first, size_t own, const TaylorSeries *series,
                           double weight) {
    const size_t lane = first + own;
    sizes->low[lane] = fma(weight, fabs(series->terms[LOW_ORDER - 1][own]), sizes->low[lane]);
    sizes->before_last[lane] =
        fma(weight, fabs(series->terms[TAYLOR_ORDER - 2][own]), sizes->before_last[lane]);
    sizes->last[lane] = fma(weight, fabs(series->terms[TAYLOR_ORDER - 1][own]), sizes->last[lane]);
}

/* A variable that passes through 0 is measured by its change, and one that leaves it by its next
 * terms too. The weight is NaN if the change is not finite. */
LANE_INLINE void measure_state(TermSizes *sizes, const Integrator *it, const TaylorSeries *series,
                               size_t first) {
    const double rtol = it->scheme->choice.rtol;
    double *sinking = sizes->sinking + first;
    EACH_LANE(own, WIDEST_VECTOR)
        sizes->low[first + own] = sizes->before_last[first + own] = sizes->last[first + own] =
            sinking[own] = 0;
    for (size_t i = 0; i < it->scheme->variables; i++) {
        const double *start = it->state[i] + first, *period = it->inputs.angle_periods[i] + first,
                     *floor = it->inputs.tolerances->variables[i].floor + first;
        EACH_LANE(own, WIDEST_VECTOR) {
            const double change = series[i].terms[0][own];
            const double bend = fabs(series[i].terms[1][own]), value = fabs(start[own]);
            const double counted = lesser(
                greater(MAX_SIZE_OVER_CHANGE * (fabs(change) + bend), value / MAX_SIZE_OVER_CHANGE),
                value);
            const double onset = bend + fabs(series[i].terms[2][own]);
            const double size = greater(value == 0 ? onset : counted, fabs(change) / 2);
            sinking[own] +=
                ((floor[own] > SINKING * rtol * greater(value, size)) & (floor[own] < value)) ? 1.0
                                                                                              : 0.0;
            add_terms(sizes, first, own, &series[i],
                      fma(0, change, 1) / allowed_error(rtol, size, period[own], floor[own]));
        }
    }
}

/* As in norm.c, a tangent's terms count against its own length. */
LANE_INLINE void measure_tangents(TermSizes *sizes, const Integrator *it,
                                  const TaylorSeries *series, size_t first) {
    const size_t n = it->scheme->variables, width = it->scheme->width;
    const double rtol = it->scheme->choice.rtol;
    for (size_t vector = n; vector < width; vector += n) {
        double length[WIDEST_VECTOR];
        EACH_LANE(own, WIDEST_VECTOR)
            length[own] = LEAST_TANGENT;
        for (size_t i = 0; i < n; i++)
            EACH_LANE(own, WIDEST_VECTOR)
                length[own] = fma(it->inputs.inverse_units[i][first + own],
                                  fabs(it->state[vector + i][first + own]), length[own]);
        EACH_LANE(own, WIDEST_VECTOR)
            length[own] = 1 / (LAST_OVER_ERROR * rtol * length[own]);
        for (size_t i = 0; i < n; i++)
            EACH_LANE(own, WIDEST_VECTOR)
                add_terms(sizes, first, own, &series[vector + i],
                          length[own] * it->inputs.inverse_units[i][first + own]);
    }
}

/* The two terms are as one, since theta is near 1. Below 1, the change by which a variable was
 * measured shrinks with the step, which costs an order. */
LANE_INLINE double longest_theta(double last_terms) {
    const double logarithm = rough_log2(last_terms);
    return rough_exp2(logarithm *
                      (logarithm > 0 ? -1.0 / (TAYLOR_ORDER - 2) : -1.0 / TAYLOR_ORDER));
}

/* Each loop is one short chain of operations, so that the processor overlaps the vectors. */
LANE_INLINE void plan_steps(Integrator *it, TermSizes *sizes, LaneRun group, const double *until) {
    const double *scale = taylor_scale(it);
    const double most =
        it->scheme->taylor->defect_checks > 0 ? (double)INFINITY : MAX_UNCHECKED_GROWTH;
    double *longest = sizes->longest;
    EACH_LANE_OF(lane, group)
        longest[lane] = longest_theta(sizes->last[lane] + sizes->before_last[lane]);
    EACH_LANE_OF(lane, group) {
        const double used = it->used_series[lane], bound = it->proposal[lane],
                     series_step = it->series_step[lane];
        const double step = lesser(lesser(longest[lane], most) * scale[lane], bound);
        const bool exists = (sizes->last[lane] + sizes->before_last[lane] < (double)INFINITY) &
                            (step > least_step(it, lane)) &
                            ((series_step != AFTER_PAIR) | (longest[lane] >= 1));
        const double wanted = exists ? step : scale[lane], failed = exists ? 0 : used;
        const double error = it->error[lane];
        it->proposal[lane] = used != 0 ? wanted : bound;
        it->series_step[lane] = used != 0 ? wanted : series_step;
        it->series_failures[lane] +=
            MAX_FAILURES * failed + (longest[lane] < SHRINKING ? SHRINKING_FAILURE : 0) * used;
        it->error[lane] = used != 0 ? FAILED_ERROR * failed : error;
    }
    EACH_LANE_OF(lane, group)
        it->series_theta[lane] =
            plan_adaptive_lane(it, lane, until[lane], it->used_series[lane] != 0) / scale[lane];
}

/* A narrow feature may keep every step short of the limit, so there the longest step is judged. */
LANE_INLINE void note_steps(Integrator *it, const TermSizes *sizes, LaneRun group) {
    double *is_stale = it->inputs.tolerances->is_stale;
    const double *judged = it->scheme->features ? sizes->longest : it->series_theta;
    EACH_LANE_OF(lane, group) {
        const double used = it->used_series[lane], theta = judged[lane];
        const double square = theta * theta, fourth = square * square;
        it->series_stiff[lane] =
            sizes->last[lane] * fourth * (fourth * fourth) > STIFF_TERM_RATIO * sizes->low[lane]
                ? used
                : 0;
        is_stale[lane] += used * sizes->sinking[lane];
        it->evaluations[lane] += used * TAYLOR_ORDER;
    }
}

LANE_INLINE void sum_series(Integrator *it, const TaylorSeries *series, size_t first) {
    const double *theta = it->series_theta + first, *used = it->used_series + first;
    for (size_t i = 0; i < it->scheme->width; i++) {
        const double *start = it->state[i] + first;
        double *end = it->end[i] + first;
        EACH_LANE(lane, WIDEST_VECTOR) {
            const double sum = fma(taylor_mean_slope(&series[i], lane, theta[lane]), theta[lane],
                                   start[lane]),
                         other = end[lane];
            end[lane] = used[lane] != 0 ? sum : other;
        }
    }
}

/* The slopes at both ends, and the share of the longest step, go where narrow features read them.
 */
LANE_INLINE void keep_slopes(Integrator *it, const TaylorSeries *series, const double *longest,
                             size_t first) {
    const size_t width = it->scheme->width, last = it->scheme->choice.method->tableau->stages;
    const double *theta = it->series_theta + first, *used = it->used_series + first;
    double rate[WIDEST_VECTOR];
    double *share = it->inputs.frame[it->scheme->taylor->share_slot] + first;
    EACH_LANE(lane, WIDEST_VECTOR)
        rate[lane] = 1 / taylor_scale(it)[first + lane],
        share[lane] = used[lane] != 0 ? theta[lane] / longest[lane] : 0;
    for (size_t i = 0; i < width; i++) {
        double *at_start = it->slopes[i] + first, *at_end = it->slopes[last * width + i] + first;
        EACH_LANE(lane, WIDEST_VECTOR) {
            const double initial = rate[lane] * series[i].terms[0][lane], before = at_start[lane];
            const double final = rate[lane] * taylor_slope(&series[i], lane, theta[lane]),
                         other = at_end[lane];
            at_start[lane] = used[lane] != 0 ? initial : before;
            at_end[lane] = used[lane] != 0 ? final : other;
        }
    }
}

LANE_KERNEL static void step_vectors(Integrator *it, const TaylorSeries *series, LaneRun group,
                                     const double *until) {
    const size_t width = it->scheme->width;
    const TaylorSeries *own = series;
    TermSizes sizes;
    for (size_t first = group.first; first < group.end; first += WIDEST_VECTOR, own += width) {
        measure_state(&sizes, it, own, first);
        measure_tangents(&sizes, it, own, first);
    }
    plan_steps(it, &sizes, group, until);
    note_steps(it, &sizes, group);
    own = series;
    for (size_t first = group.first; first < group.end; first += WIDEST_VECTOR, own += width) {
        sum_series(it, own, first);
        if (it->scheme->taylor->defect_checks > 0 || it->scheme->features)
            keep_slopes(it, own, sizes.longest + first, first);
    }
}

/* Rejects the steps in which the series' slope `own` is not that of the rules at the stage rows. A
 * small error would hold back the next step, which the series chooses better. */
LANE_KERNEL static void check_defect(Integrator *it, Row *own) {
    Row *estimate = it->spare;
    integrator_slope(it, estimate);
    for (size_t i = 0; i < it->scheme->width; i++)
        EACH_LANE(lane, it->lanes)
            estimate[i][lane] = (estimate[i][lane] - own[i][lane]) * it->step[lane] *
                                (1 / (ALLOWED_DEFECT * (TAYLOR_ORDER + 1)));
    Row defect;
    norm_error(defect, it, estimate, false, it->end);
    EACH_LANE(lane, it->lanes) {
        const double error = it->error[lane], found = defect[lane];
        const bool rejects = (it->used_series[lane] != 0) & (error == 0) & !(found <= 1);
        it->series_failures[lane] += rejects ? 1 : 0;
        it->error[lane] = rejects ? found : error;
    }
}

LANE_KERNEL static void check_defect_within(Integrator *it, double fraction) {
    Row *own = it->spare + it->scheme->width;
    for (size_t first = 0; first < it->lanes; first += WIDEST_VECTOR)
        for (size_t i = 0; i < it->scheme->width; i++) {
            const TaylorSeries *series = taylor_series(it, i, first);
            EACH_LANE(k, WIDEST_VECTOR) {
                const size_t lane = first + k;
                const double theta = fraction * it->series_theta[lane], start = it->start[i][lane];
                const double value = fma(taylor_mean_slope(series, k, theta), theta, start);
                it->stage[i][lane] = it->used_series[lane] != 0 ? value : start;
                own[i][lane] = taylor_slope(series, k, theta) / taylor_scale(it)[lane];
            }
        }
    EACH_LANE(lane, it->lanes)
        it->stage_time[lane] = fma(fraction, it->step[lane], it->start_time[lane]);
    check_defect(it, own);
}

void taylor_attempt(Integrator *it, const double *until) {
    const Scheme *scheme = it->scheme;
    const TaylorScheme *taylor = scheme->taylor;
    const size_t lanes = group_vectors(scheme) * WIDEST_VECTOR;
    Row *frame = it->inputs.frame;
    for (LaneRun run = {0}; lane_run_next(&run, it->used_series, it->lanes);) {
        kernel_run_between(taylor->start, frame, frame + taylor->start_slot, 1, run.first, run.end);
        for (size_t first = run.first; first < run.end; first += lanes) {
            const LaneRun group = {first, size_min(first + lanes, run.end)};
            TaylorSeries *series =
                it->series + (keeps_series(scheme) ? first / WIDEST_VECTOR * scheme->width : 0);
            kernel_expand(taylor->orders, frame, series, group.first, group.end);
            step_vectors(it, series, group, until);
        }
    }
    if (taylor->defect_checks > 0) {
        integrator_stage(it, it->end_time, it->end);
        check_defect(it, it->slopes + scheme->choice.method->tableau->stages * scheme->width);
    }
    for (size_t k = 1; k < taylor->defect_checks; k++)
        check_defect_within(it, (double)k / (double)taylor->defect_checks);
}
