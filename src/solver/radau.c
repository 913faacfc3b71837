#include "solver/radau.h"

#include "solver/attempt.h"
#include "solver/norm.h"
#include "solver/swamping.h"
#include "solver/unstable_modes.h"

#include <string.h>

enum { MIDDLE = RADAU_STAGES / 2, END = RADAU_STAGES - 1 };

#define SAFETY 0.85

/* The growth after a step whose iteration failed, and the error that stands for it. */
#define FAILED_GROWTH 0.4
#define FAILED_ERROR 2.0

/* The contraction goes about as the square of the step, which is kept to where it is this. */
#define WANTED_CONTRACTION 0.1

/* An error below this says nothing of its trend. */
#define LEAST_ERROR 1e-4

/* Factors serve for steps within this share of their own. */
#define STEP_MISMATCH 0.01

/* A step is held, to keep its factors, unless a change would repay them in this many iterations. */
#define REPAID_IN 10.0
#define MAX_HELD_GROWTH 1.5
#define LEAST_HELD_GROWTH 0.93

/* A tangent that steers no step is solved to about the tolerance, and not far below it. */
#define SKIPPED_LOOSER 300.0

/* The h J_ii up to which a step follows growth without help from its error estimate. */
#define MAX_UNCHECKED_GROWTH 3.0

enum { LEAST_ITERATIONS = 2 }; /* that show a contraction */

/* What a lane keeps between attempts. It holds only while the integrator's `remembered` is set. */
typedef struct {
    Pack *terms;                  /* of the last polynomial that was found, tangents included */
    double start, end, step;      /* its times; the step is 0 if there is none */
    double last_step, last_error; /* of the last attempt that met the tolerance; or 0 */
    Pack *factors;
    double factored_step; /* 0 if the Jacobian must be found anew */
    double wasted;        /* operations that a fresh Jacobian might have saved */
    double contraction;   /* the last attempt's worst */
    int failures;         /* of the iteration, in a row */
    InstabilityWatch instability;
} LaneMemory;

struct Radau {
    RadauStep step;
    Pack *changes; /* of the state and the tangents */
    double *jacobian;
    Eigen *eigen;
    uint32_t *transposed; /* for each entry of the Jacobian, that across the diagonal or NO_ENTRY */
    LaneMemory lanes[LANES];
    NewtonOutcome outcomes[LANES];
};

Radau *radau_new(Arena *arena, const Scheme *scheme) {
    const RadauPlan *plan = scheme->radau;
    const size_t entries = sparsity_count(&plan->pattern),
                 filled = elimination_entries(&plan->elimination);
    Radau *radau = NEW(arena, Radau, 1);
    radau->step = radau_step_new(arena, plan);
    radau->changes = NEW(arena, Pack, scheme->width);
    radau->jacobian = NEW(arena, double, entries);
    radau->eigen = unstable_modes_new(arena, scheme->variables);
    radau->transposed = NEW(arena, uint32_t, entries);
    for (size_t i = 0; i < scheme->variables; i++)
        for (size_t entry = plan->pattern.starts[i]; entry < plan->pattern.starts[i + 1]; entry++)
            radau->transposed[entry] =
                sparsity_find(&plan->pattern, plan->pattern.columns[entry], i);
    /* Large allocations take no memory until a lane writes to them. */
    Pack *terms = NEW(arena, Pack, LANES * scheme->width),
         *factors = NEW(arena, Pack, LANES * filled);
    for (size_t lane = 0; lane < LANES; lane++)
        radau->lanes[lane] =
            (LaneMemory){terms + lane * scheme->width, .factors = factors + lane * filled};
    return radau;
}

/* The largest row of sum_j |J_ij J_ji| stands for rho^2; the variables' units cancel in it. */
static double squared_rate(const Radau *radau) {
    const double *jacobian = radau->jacobian;
    const Sparsity *pattern = &radau->step.plan->pattern;
    double largest = 0;
    for (size_t i = 0; i < pattern->rows; i++) {
        double sum = 0;
        for (size_t entry = pattern->starts[i]; entry < pattern->starts[i + 1]; entry++)
            if (radau->transposed[entry] != NO_ENTRY)
                sum += fabs(jacobian[entry] * jacobian[radau->transposed[entry]]);
        largest = greater(sum, largest);
    }
    return largest;
}

/* The Jacobian is that of the predicted middle of the step, which is nearest to all the stages. It
 * is kept until the extra iterations have cost as much as a new one would. */
static void prepare_factors(Integrator *it, size_t lane) {
    RadauStep *step = &it->radau->step;
    LaneMemory *own = &it->radau->lanes[lane];
    step->lu.factors = own->factors;
    step->is_fresh = own->wasted >= step->plan->refresh_cost || own->instability.rate > 0 ||
                     !(fabs(step->step - own->factored_step) < STEP_MISMATCH * step->step);
    if (!step->is_fresh)
        return;
    radau_step_evaluate_jacobian(step, it->inputs.frame, lane);
    for (size_t entry = 0; entry < sparsity_count(&step->plan->pattern); entry++) {
        const double value = step->entries[entry][MIDDLE];
        it->radau->jacobian[entry] = isfinite(value) ? value : 0; /* as for a root at 0 */
    }
    shifted_lu_factor(step->lu, radau_table.shifts, step->step, it->radau->jacobian,
                      step->corrections);
    own->factored_step = step->step;
    own->wasted = 0;
    it->squared_rate[lane] = squared_rate(it->radau);
    unstable_modes_review(&own->instability, it->radau->eigen, &step->plan->pattern,
                          it->radau->jacobian,
                          step->plan->refresh_cost + LEAST_ITERATIONS * step->plan->iteration_cost,
                          step->step / it->inputs.horizon[lane]);
}

/* The last polynomial serves if this step follows it or repeats it. */
static void guess_state(const Integrator *it, size_t lane) {
    RadauStep *step = &it->radau->step;
    LaneMemory *own = &it->radau->lanes[lane];
    for (size_t i = 0; i < it->scheme->variables; i++)
        step->components[i] =
            (Component){it->state[i][lane], it->inputs.angle_periods[i][lane],
                        it->inputs.tolerances->variables[i].floor[lane], .unit = 1};
    const double now = it->start_time[lane];
    const bool repeats = now == own->start && it->rejected[lane] != 0;
    const bool is_known = own->step > 0 && own->failures < 2 && (repeats || now == own->end);
    if (is_known)
        radau_step_predict(step, own->terms, repeats ? 0 : 1, step->step / own->step);
    else
        memset(step->changes, 0, it->scheme->variables * sizeof(Pack));
    step->is_patient = !is_known;
    own->factored_step *= is_known;
}

/* The largest J_ii that the step is known to meet. */
static double own_rate(const Radau *radau, size_t variable) {
    const uint32_t entry = sparsity_find(&radau->step.plan->pattern, variable, variable);
    if (entry == NO_ENTRY)
        return 0;
    double rate = radau->jacobian[entry];
    for (size_t j = 0; radau->step.is_fresh && j < RADAU_STAGES; j++)
        rate = greater(radau->step.entries[entry][j], rate);
    return rate;
}

/* A variable that is held above underflow (see swamping.h) has a tolerance as large as itself. If
 * it decays it stays where it is, as its fall would pass for an error at any step length. If it is
 * a population that grows, a long step would damp it unnoticed, and this returns false. */
static bool review_held(Integrator *it, size_t lane) {
    const Tolerances *tolerances = it->inputs.tolerances;
    const double held = tolerances->held_size[lane];
    for (size_t i = 0; tolerances->near_underflow[lane] != 0 && i < it->scheme->variables; i++) {
        const double size = fabs(it->state[i][lane]);
        if (size < held || size > NEAR_UNDERFLOW * held)
            continue;
        const double growth = it->step[lane] * own_rate(it->radau, i);
        if (growth > MAX_UNCHECKED_GROWTH && tolerances->variables[i].is_population[lane] != 0)
            return false;
        if (growth < 0 && size == held && fabs(it->end[i][lane]) < held) {
            memset(it->radau->changes[i], 0, sizeof(Pack));
            it->end[i][lane] = it->state[i][lane];
            it->spare[i][lane] = 0;
        }
    }
    return true;
}

/* Steps the vector whose rows begin at `first`. Its estimated error goes to the spare rows. */
static NewtonOutcome step_vector(Integrator *it, size_t lane, size_t first, bool steers) {
    const RadauStep *step = &it->radau->step;
    LaneMemory *own = &it->radau->lanes[lane];
    const NewtonOutcome outcome = radau_step_solve(step);
    for (size_t i = 0; i < it->scheme->variables; i++)
        it->end[first + i][lane] = step->components[i].start + step->changes[i][END];
    if (outcome.converged && steers)
        radau_step_estimate(it->spare + first, lane, step);
    for (size_t i = 0; !steers && i < it->scheme->variables; i++)
        it->spare[first + i][lane] = 0;
    if (outcome.iterations > LEAST_ITERATIONS) {
        own->wasted += (outcome.iterations - LEAST_ITERATIONS) * step->plan->iteration_cost;
        own->contraction = greater(outcome.contraction, own->contraction);
    }
    return outcome;
}

/* Their equations are linear, with the Jacobian at the state's stages. */
static NewtonOutcome step_tangents(Integrator *it, size_t lane) {
    RadauStep *step = &it->radau->step;
    const size_t n = it->scheme->variables, count = it->scheme->tangents;
    radau_step_evaluate_jacobian(step, it->inputs.frame, lane);
    step->is_tangent = step->is_patient = true;
    NewtonOutcome outcome = {.converged = true};
    for (size_t k = 1; k <= count && outcome.converged; k++) {
        step->changes = it->radau->changes + k * n;
        memset(step->changes, 0, n * sizeof(Pack));
        for (size_t i = 0; i < n; i++)
            step->components[i] =
                (Component){it->state[k * n + i][lane], .unit = it->inputs.inverse_units[i][lane]};
        const bool steers = (double)(count - k) >= it->skipped_tangents[lane];
        step->rtol = it->scheme->choice.rtol * (steers ? 1 : SKIPPED_LOOSER);
        outcome = step_vector(it, lane, k * n, steers);
    }
    return outcome;
}

static NewtonOutcome attempt_lane(Integrator *it, size_t lane) {
    Radau *radau = it->radau;
    RadauStep *step = &radau->step;
    LaneMemory *own = &radau->lanes[lane];
    if (it->remembered[lane] == 0)
        *own = (LaneMemory){own->terms, .factors = own->factors};
    it->remembered[lane] = 1;
    own->contraction = 0;
    step->step = it->step[lane];
    step->rtol = it->scheme->choice.rtol;
    step->changes = radau->changes;
    step->is_tangent = false;
    radau_step_begin(step, it->inputs.frame, lane, it->start_time[lane], it->end_time[lane]);
    guess_state(it, lane);
    prepare_factors(it, lane);
    if (step->step > 2 * unstable_modes_step(&own->instability))
        return (NewtonOutcome){0};
    NewtonOutcome outcome = step_vector(it, lane, 0, true);
    outcome.converged = outcome.converged && review_held(it, lane);
    it->evaluations[lane] += outcome.iterations * WIDEST_VECTOR;
    if (outcome.converged && it->scheme->tangents > 0)
        outcome = step_tangents(it, lane);
    own->failures = outcome.converged ? 0 : own->failures + 1;
    if (!outcome.converged) {
        own->factored_step = 0;
        return outcome;
    }
    radau_step_terms(own->terms, radau->changes, it->scheme->width);
    own->start = it->start_time[lane], own->end = it->end_time[lane], own->step = step->step;
    return outcome;
}

static double sixteenth_root(double value) {
    return sqrt(sqrt(sqrt(sqrt(value))));
}

/* The squared error goes as the 16th power of the step. Where it is rising, Gustafsson's predictive
 * controller (1994) expects it to go on so. */
static double growth_after(LaneMemory *own, const RadauPlan *plan, double error) {
    double growth = SAFETY / sixteenth_root(error);
    if (!(error <= 1))
        return growth;
    const double level = sixteenth_root(greater(error, LEAST_ERROR));
    if (own->last_step > 0)
        growth = lesser(SAFETY / sixteenth_root(error) * own->step / own->last_step *
                            own->last_error / level,
                        growth);
    own->last_step = own->step, own->last_error = level;
    growth = lesser(greater(sqrt(WANTED_CONTRACTION / own->contraction), SAFETY), growth);
    /* New factors must gain more in the step than they cost. */
    const double worthwhile =
        lesser(1 + plan->refresh_cost / (REPAID_IN * plan->iteration_cost), MAX_HELD_GROWTH);
    const bool holds = own->wasted < plan->refresh_cost && growth < worthwhile &&
                       growth > greater(1 / worthwhile, LEAST_HELD_GROWTH);
    return holds ? 1 : growth;
}

void radau_attempt(Integrator *it) {
    Row error;
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (it->used_stiff[lane] != 0)
            it->radau->outcomes[lane] = attempt_lane(it, lane);
    norm_error(error, it, it->spare, false, it->end);
    for (size_t lane = 0; lane < it->lanes; lane++) {
        if (it->used_stiff[lane] == 0)
            continue;
        const NewtonOutcome *outcome = &it->radau->outcomes[lane];
        it->error[lane] = outcome->converged            ? error[lane]
                          : isnan(outcome->contraction) ? (double)NAN
                                                        : FAILED_ERROR;
        it->growth_limit[lane] =
            outcome->converged
                ? growth_after(&it->radau->lanes[lane], it->radau->step.plan, error[lane])
                : FAILED_GROWTH;
        it->growth_limit[lane] =
            lesser(unstable_modes_step(&it->radau->lanes[lane].instability) / it->step[lane],
                   it->growth_limit[lane]);
    }
}

Pack *radau_jacobians(const Integrator *it, size_t lane) {
    RadauStep *step = &it->radau->step;
    const LaneMemory *own = &it->radau->lanes[lane];
    step->step = it->step[lane];
    step->changes = it->radau->changes;
    for (size_t i = 0; i < it->scheme->variables; i++)
        step->components[i].start = it->start[i][lane];
    radau_step_begin(step, it->inputs.frame, lane, it->start_time[lane], it->end_time[lane]);
    radau_step_predict(step, own->terms, 0, step->step / own->step);
    radau_step_evaluate_jacobian(step, it->inputs.frame, lane);
    return step->entries;
}

void radau_fit(Row *terms, size_t degree, const Integrator *it) {
    const size_t width = it->scheme->width;
    for (size_t lane = 0; lane < it->lanes; lane++)
        for (size_t i = 0; it->used_stiff[lane] != 0 && i < width; i++)
            for (size_t k = 0; k < degree; k++)
                terms[k * width + i][lane] =
                    k < RADAU_STAGES ? it->radau->lanes[lane].terms[i][k] : 0;
}
