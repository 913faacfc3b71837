#include "accuracy/trial.h"

#include "base/clock.h"
#include "dynamics/motion.h"

#include <math.h>

/* Steps are taken in runs and judged afterwards, so that the clock sees the solver alone. */
enum { RUN_STEPS = 256 };

typedef struct {
    System system;
    Block *block;
} Rig;

typedef struct {
    Trials *trials;
    Rig *rigs; /* one for each solver */
    Observer exact, conserved;
    double *steps; /* the time, then the state */
    double *truth, *initially_conserved;
} Tester;

static void *open_tester(void *context, Arena *arena) {
    Trials *trials = context;
    const size_t n = trials->truth.variables;
    Tester *tester = NEW(arena, Tester, 1);
    tester->trials = trials;
    tester->rigs = NEW(arena, Rig, trials->systems.count);
    for (size_t i = 0; i < trials->systems.count; i++) {
        Rig *rig = &tester->rigs[i];
        rig->system = *trials->systems.items[i];
        rig->block = block_new(arena, &rig->system);
        block_load(rig->block, rig->system.spec.grid, 0, 1);
    }
    tester->exact = observer_new(arena, tester->rigs[0].block, &trials->truth.exact);
    tester->conserved = observer_new(arena, tester->rigs[0].block, &trials->conserved);
    tester->steps = NEW(arena, double, RUN_STEPS *(1 + n));
    tester->truth = NEW(arena, double, n);
    tester->initially_conserved = NEW(arena, double, trials->conserved.root_count);
    return tester;
}

static double error_at(const Tester *tester, double time, const double *state) {
    truth_at(tester->truth, &tester->trials->truth, &tester->exact, time);
    double error = 0;
    for (size_t i = 0; i < tester->trials->truth.variables; i++)
        error = greater(fabs(state[i] - tester->truth[i]), error);
    return error;
}

static void judge_step(const Tester *tester, Trial *trial, double time, const double *state) {
    const Trials *trials = tester->trials;
    const double share = (time - trials->start) / (trials->end - trials->start);
    const size_t span =
        (size_t)lesser(ceil(share * (HISTORY_POINTS - 1) - 1e-9), HISTORY_POINTS - 1);
    trial->final_error =
        time <= trials->truth.horizon ? error_at(tester, time, state) : (double)NAN;
    trial->error =
        isnan(trial->final_error) ? (double)NAN : greater(trial->final_error, trial->error);
    trial->history[span] = fmax(trial->history[span], trial->final_error);
    trial->times[span] = time;
    for (size_t i = 0; i < trials->truth.variables && i < MAX_DRAWN_VARIABLES; i++)
        trial->states[span][i] = state[i];
    if (trials->conserved.root_count == 0)
        return;
    const double *values = observer_evaluate(&tester->conserved, 0, time, state);
    for (size_t i = 0; i < trials->conserved.root_count; i++) {
        if (span == 0 && time == trials->start)
            tester->initially_conserved[i] = values[i];
        const double drift = fabs(values[i] - tester->initially_conserved[i]);
        trial->drift = fmax(trial->drift, isnan(drift) ? (double)INFINITY : drift);
    }
}

static void run_whole(const Tester *tester, Trial *trial, Block *block, const double *until) {
    const size_t width = 1 + block->system->variables;
    block_start(block);
    Integrator *integrator = motion_begin(block, block->system->schemes);
    lane_gather(tester->steps, block->state - 1, width, 0);
    judge_step(tester, trial, tester->steps[0], tester->steps + 1);
    for (size_t count = RUN_STEPS; count == RUN_STEPS;) {
        const double began = clock_thread_seconds();
        for (count = 0; count < RUN_STEPS && motion_step(block, integrator, until);)
            if (integrator->moved[0] != 0)
                lane_gather(tester->steps + width * count++, block->state - 1, width, 0);
        trial->seconds += clock_thread_seconds() - began;
        for (size_t i = 0; i < count; i++)
            judge_step(tester, trial, tester->steps[i * width], tester->steps + i * width + 1);
    }
    trial->evaluations = integrator->evaluations[0];
    trial->status = block->fates.status[0];
    if (trial->status != POINT_OK)
        trial->error = trial->final_error = trial->drift = NAN;
}

/* The first step of the method proper, from true values. A multistep method gets its history from
 * steps whose ends are put back on the truth. */
static double local_error(const Tester *tester, Block *block, const double *until) {
    const size_t n = block->system->variables;
    block_start(block);
    Integrator *integrator = motion_begin(block, block->system->schemes);
    double error = NAN;
    for (size_t step = 0; step <= method_memory(block->system->spec.solver.method); step++) {
        if (!motion_step(block, integrator, until) || integrator->moved[0] == 0 ||
            integrator->regular[0] == 0)
            return NAN;
        lane_gather(tester->steps, block->state, n, 0);
        error = error_at(tester, block->time[0], tester->steps);
        lane_scatter(block->state, tester->truth, n, 0);
    }
    return error;
}

static void run_trial(const Tester *tester, Trial *trial, Tile *tile) {
    const Trials *trials = tester->trials;
    Rig *rig = &tester->rigs[trial->solver];
    const bool fixed = system_has_fixed_step(&rig->system);
    if (fixed)
        row_fill(rig->block->dt, trial->setting);
    else
        system_set_tolerances(&rig->system, trial->setting,
                              trials->atol > 0 ? trials->atol : 1e-3 * trial->setting);
    rig->block->tile = tile;
    trial->drift = NAN;
    for (size_t span = 0; span < HISTORY_POINTS; span++) {
        trial->history[span] = trial->times[span] = NAN;
        for (size_t i = 0; i < MAX_DRAWN_VARIABLES; i++)
            trial->states[span][i] = NAN;
    }
    Row until;
    row_fill(until, trials->end);
    run_whole(tester, trial, rig->block, until);
    trial->local_error = fixed ? local_error(tester, rig->block, until) : (double)NAN;
}

static void run_trials(void *worker, Tile *tile, size_t first, size_t count) {
    const Tester *tester = worker;
    for (size_t i = first; i < first + count; i++)
        run_trial(tester, &tester->trials->trials.items[i], tile);
}

Work trials_work(Trials *trials) {
    return (Work){.items = trials->trials.count,
                  .batch = 1,
                  .context = trials,
                  .open_worker = open_tester,
                  .compute = run_trials};
}
