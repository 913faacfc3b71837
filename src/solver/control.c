/* Step control for the adaptive methods. */
#include "base/rough.h"
#include "solver/attempt.h"
#include "solver/events.h"

#include <float.h>
#include <math.h>

#define ROSENBROCK_SAFETY 0.9
#define MAX_GROWTH 6.0
#define MAX_SHRINKING 0.2

/* A first step errs on the short side, as it can grow by MAX_GROWTH at once. */
#define FIRST_CHANGE 0.01
#define BLIND_FIRST_SHARE 1e-9 /* of the run, where the state or its speed is 0 */
#define MAX_FIRST_SHARE 1e-3
#define MIN_FIRST_ULPS 1e3 /* of the time */

/* A variable that leaves or reaches 0 may shorten the step to this many ulps of the time. */
#define ONSET_ULPS 1e4

/* A lane's pace is the time that it gains in an attempt. It is judged over windows of attempts,
 * each twice as long as the last. */
#define FIRST_WINDOW 2048.0
#define MIN_STALLED_WINDOW 32768.0
#define SLOWER 0.75
#define FASTER 1.5
enum { SLOWING_WINDOWS = 3 };

/* Events are piling up if the pace keeps slowing, this share of the attempts end on a switch, and
 * the run would take this share of --max-steps even so. */
#define ZENO_SHARE_OF_ATTEMPTS 0.1
#define ZENO_SHARE_OF_STEPS 0.01

/* A scheme that takes_tiny_steps may take this many in a row.
 */
#define MAX_TINY_STEPS 4000.0

/* A share of the least time in which a variable would change by its own size. */
static double guess_step(const Integrator *it, Row *slope, size_t lane) {
    const double horizon = it->inputs.horizon[lane];
    double guess = INFINITY;
    for (size_t i = 0; i < it->scheme->variables; i++) {
        const double scale = it->inputs.tolerances->variables[i].scale[lane];
        const double size = greater(fabs(it->state[i][lane]), scale), speed = fabs(slope[i][lane]);
        if (size > 0 && speed > 0)
            guess = lesser(FIRST_CHANGE * size / speed, guess);
    }
    guess = isinf(guess) ? BLIND_FIRST_SHARE * horizon : guess;
    return greater(lesser(guess, MAX_FIRST_SHARE * horizon),
                   MIN_FIRST_ULPS * DBL_EPSILON * fabs(it->start_time[lane]) + DBL_MIN);
}

LANE_KERNEL static bool any_without_step(const Integrator *it) {
    Row without;
    EACH_LANE(lane, it->lanes) {
        const double trying = it->trying[lane];
        without[lane] = it->proposal[lane] == 0 ? trying : 0;
    }
    return row_any(without, it->lanes);
}

void control_first_step(Integrator *it) {
    if (!any_without_step(it))
        return;
    integrator_stage(it, it->start_time, it->state);
    integrator_slope(it, it->spare);
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (it->trying[lane] != 0 && it->proposal[lane] == 0) {
            it->proposal[lane] = guess_step(it, it->spare, lane);
            it->evaluations[lane]++;
        }
}

static inline bool window_is_over(const Integrator *it, size_t lane) {
    return it->attempts[lane] >= 2 * it->window_start[lane] + FIRST_WINDOW;
}

static inline bool step_is_tiny(const Integrator *it, size_t lane, double step) {
    return step <= 4 * DBL_EPSILON * fabs(it->start_time[lane]) + DBL_MIN;
}

static inline bool step_is_near_resolution(const Integrator *it, size_t lane, double step) {
    return step <= ONSET_ULPS * DBL_EPSILON * fabs(it->start_time[lane]) + DBL_MIN;
}

/* Returns whether any lane needs a closer look. */
LANE_KERNEL static bool propose(Integrator *it, const double *growth) {
    Row troubled;
    EACH_LANE(lane, it->lanes) {
        const double trying = it->trying[lane], before = it->proposal[lane];
        const double accepted = it->error[lane] <= 1 ? trying : 0;
        const double most = it->rejected[lane] != 0 ? 1 : MAX_GROWTH;
        const double next = it->step[lane] * lesser(greater(growth[lane], MAX_SHRINKING), most);
        /* A step that was cut short to land says little about the next one. */
        const double proposal = accepted > it->regular[lane] ? greater(next, before) : next;
        const double rejected = it->rejected[lane];
        it->moved[lane] = accepted;
        it->proposal[lane] = trying != 0 ? proposal : before;
        it->rejected[lane] = trying != 0 ? 1 - accepted : rejected;
        it->attempts[lane] += trying;
        it->window_time[lane] += accepted != 0 ? it->step[lane] : 0;
        const bool due = window_is_over(it, lane),
                   tiny = step_is_near_resolution(it, lane, proposal);
        troubled[lane] = (due | tiny) ? trying : 0;
    }
    return row_any(troubled, it->lanes);
}

static void review_pace(Integrator *it, size_t lane) {
    const SolverChoice *choice = &it->scheme->choice;
    const double horizon = it->inputs.horizon[lane];
    const double window = it->attempts[lane] - it->window_start[lane];
    const double pace = it->window_time[lane] / window, before = it->pace[lane];
    it->slowing[lane] = pace < SLOWER * before ? it->slowing[lane] + 1 : 0;
    if (it->slowing[lane] >= SLOWING_WINDOWS &&
        it->switchings[lane] > ZENO_SHARE_OF_ATTEMPTS * window &&
        pace * ZENO_SHARE_OF_STEPS * choice->max_steps < horizon)
        it->failure[lane] = FAILURE_ZENO;
    else if (window >= MIN_STALLED_WINDOW && pace < FASTER * before &&
             pace * choice->max_steps < horizon)
        it->failure[lane] = FAILURE_STALLED;
    else if (it->slowing[lane] >= SLOWING_WINDOWS)
        it->failure[lane] = FAILURE_SLOWING;
    it->pace[lane] = pace;
    it->window_start[lane] = it->attempts[lane];
    it->window_time[lane] = it->switchings[lane] = 0;
}

static bool may_be_tiny(Integrator *it, size_t lane) {
    const double now = it->start_time[lane];
    return it->scheme->takes_tiny_steps && it->proposal[lane] > DBL_MIN &&
           events_count_burst(&it->tiny_start[lane], &it->tiny_count[lane], now,
                              MAX_TINY_STEPS * events_time_slack(now)) < MAX_TINY_STEPS;
}

static void review_trouble(Integrator *it, size_t lane) {
    if (window_is_over(it, lane))
        review_pace(it, lane);
    if (step_is_near_resolution(it, lane, it->proposal[lane]))
        tolerances_allow_onset(it->inputs.tolerances, it->end, lane);
    if (step_is_tiny(it, lane, it->proposal[lane]) && !may_be_tiny(it, lane))
        it->failure[lane] = isnan(it->error[lane]) ? FAILURE_UNDEFINED : FAILURE_TINY_STEP;
}

/* safety * error^(-1 / (2 order)), as the error is squared. */
LANE_KERNEL static void find_growth(double *growth, const Integrator *it) {
    enum { ROSENBROCK_ORDER = 4 };
    const Tableau *tableau = it->scheme->choice.method->tableau;
    const bool by_radau = scheme_uses_radau(it->scheme); /* whose limit has its own safety */
    const double stiff_power = -0.5 / (by_radau ? RADAU_STAGES + 1 : ROSENBROCK_ORDER),
                 stiff_safety = by_radau ? 1 : ROSENBROCK_SAFETY;
    const double explicit_power = tableau ? -0.5 / tableau->order : 0;
    const double explicit_safety = tableau ? tableau->safety : 0;
    EACH_LANE(lane, it->lanes) {
        const double power = it->used_stiff[lane] != 0 ? stiff_power : explicit_power;
        const double factor = rough_exp2(power * rough_log2(it->error[lane]));
        const double stiff = lesser(stiff_safety * factor, it->growth_limit[lane]);
        growth[lane] = it->used_stiff[lane] != 0 ? stiff : factor * explicit_safety;
    }
}

/* A step that is too long by a factor counts as one whose error calls for that factor. Where the
 * bound is not finite, or the step cannot usefully shrink, the error estimate alone decides. */
LANE_KERNEL static void limit_by_features(Integrator *it) {
    double *reach = it->inputs.frame[it->scheme->reach_slot];
    const double gives_up = !it->scheme->resolves_layers;
    const double is_fourth_order = !scheme_uses_radau(it->scheme);
    _Alignas(VECTOR_ALIGNMENT) Row excess;
    EACH_LANE(lane, it->lanes)
        reach[lane] = it->used_stiff[lane] != 0 ? 0 : it->step[lane] / 4;
    rows_copy(&it->clock[CLOCK_STEP], &it->step, 1, it->lanes);
    kernel_run(it->scheme->features, it->inputs.frame, &excess, 1, it->lanes);
    EACH_LANE(lane, it->lanes) {
        const double eighth = excess[lane], error = it->error[lane];
        const double equivalent =
            it->used_stiff[lane] * is_fourth_order != 0 ? eighth : eighth * eighth;
        const bool counts = (equivalent > error) & (excess[lane] < (double)INFINITY) &
                            (it->step[lane] > gives_up * events_time_slack(it->start_time[lane]));
        it->error[lane] = counts ? equivalent : error;
    }
}

void control_judge(Integrator *it) {
    Row growth;
    if (it->scheme->features)
        limit_by_features(it);
    find_growth(growth, it);
    if (propose(it, growth))
        for (size_t lane = 0; lane < it->lanes; lane++)
            if (it->trying[lane] != 0)
                review_trouble(it, lane);
}
