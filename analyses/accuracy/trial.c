#include "accuracy/trial.h"

#include "base/clock.h"
#include "dynamics/motion.h"

#include <math.h>

/* Steps are taken in runs and judged afterwards, so that the clock sees the solver alone. */
enum { RUN_STEPS = 256 };

typedef struct {
    System system;
    Block *block;
} SolverBlock;

typedef struct {
    Trials *trials;
    SolverBlock *solvers; /* one for each solver */
    Observer exact, conserved;
    double *steps; /* the time, then the state */
    double *truth, *initially_conserved;
} TrialWorker;

static void *open_worker(void *context, Arena *arena) {
    Trials *trials = context;
    const size_t n = trials->truth.variables;
    TrialWorker *worker = NEW(arena, TrialWorker, 1);
    worker->trials = trials;
    worker->solvers = NEW(arena, SolverBlock, trials->systems.count);
    for (size_t i = 0; i < trials->systems.count; i++) {
        SolverBlock *solver = &worker->solvers[i];
        solver->system = *trials->systems.items[i];
        solver->block = block_new(arena, &solver->system);
        block_load(solver->block, solver->system.spec.grid, 0, 1);
    }
    worker->exact = observer_new(arena, worker->solvers[0].block, &trials->truth.exact);
    worker->conserved = observer_new(arena, worker->solvers[0].block, &trials->conserved);
    worker->steps = NEW(arena, double, RUN_STEPS *(1 + n));
    worker->truth = NEW(arena, double, n);
    worker->initially_conserved = NEW(arena, double, trials->conserved.root_count);
    return worker;
}

static double error_at(const TrialWorker *worker, double time, const double *state) {
    truth_at(worker->truth, &worker->trials->truth, &worker->exact, time);
    return truth_distance(&worker->trials->truth, time, state, worker->truth);
}

static void judge_step(const TrialWorker *worker, Trial *trial, double time, const double *state) {
    const Trials *trials = worker->trials;
    const double share = (time - trials->start) / (trials->end - trials->start);
    const size_t span =
        (size_t)lesser(ceil(share * (HISTORY_POINTS - 1) - 1e-9), HISTORY_POINTS - 1);
    trial->final_error =
        time <= trials->truth.horizon ? error_at(worker, time, state) : (double)NAN;
    trial->error =
        isnan(trial->final_error) ? (double)NAN : greater(trial->final_error, trial->error);
    trial->history[span] = fmax(trial->history[span], trial->final_error);
    trial->times[span] = time;
    for (size_t i = 0; i < trials->truth.variables && i < MAX_DRAWN_VARIABLES; i++)
        trial->states[span][i] = state[i];
    if (trials->conserved.root_count == 0)
        return;
    const double *values = observer_evaluate(&worker->conserved, 0, time, state);
    for (size_t i = 0; i < trials->conserved.root_count; i++) {
        if (span == 0 && time == trials->start)
            worker->initially_conserved[i] = values[i];
        const double drift = fabs(values[i] - worker->initially_conserved[i]);
        trial->drift = fmax(trial->drift, isnan(drift) ? (double)INFINITY : drift);
    }
}

static void keep_step(double *step, const Block *block) {
    step[0] = block->time[0];
    lane_gather(step + 1, block->state, block->system->variables, 0);
}

static void run_whole(const TrialWorker *worker, Trial *trial, Block *block, const double *until) {
    const size_t width = 1 + block->system->variables;
    block_start(block);
    Integrator *integrator = motion_begin(block, block->system->schemes);
    keep_step(worker->steps, block);
    judge_step(worker, trial, worker->steps[0], worker->steps + 1);
    for (size_t count = RUN_STEPS; count == RUN_STEPS;) {
        const double began = clock_thread_seconds();
        for (count = 0; count < RUN_STEPS && motion_step(block, integrator, until);)
            if (integrator->moved[0] != 0)
                keep_step(worker->steps + width * count++, block);
        trial->seconds += clock_thread_seconds() - began;
        for (size_t i = 0; i < count; i++)
            judge_step(worker, trial, worker->steps[i * width], worker->steps + i * width + 1);
    }
    trial->evaluations = integrator->evaluations[0];
    trial->status = block->status[0];
    if (trial->status != POINT_OK)
        trial->error = trial->final_error = trial->drift = NAN;
}

/* The first step of the method proper, from true values. A multistep method gets its history from
 * steps whose ends are put back on the truth. */
static double local_error(const TrialWorker *worker, Block *block, const double *until) {
    const size_t n = block->system->variables;
    block_start(block);
    Integrator *integrator = motion_begin(block, block->system->schemes);
    double error = NAN;
    for (size_t step = 0; step <= method_memory(block->system->spec.solver.method); step++) {
        if (!motion_step(block, integrator, until) || integrator->moved[0] == 0 ||
            integrator->regular[0] == 0)
            return NAN;
        lane_gather(worker->steps, block->state, n, 0);
        error = error_at(worker, block->time[0], worker->steps);
        lane_scatter(block->state, worker->truth, n, 0);
    }
    return error;
}

static void run_trial(const TrialWorker *worker, Trial *trial, Tile *tile) {
    const Trials *trials = worker->trials;
    SolverBlock *solver = &worker->solvers[trial->solver];
    const bool fixed = system_has_fixed_step(&solver->system);
    if (fixed)
        row_fill(solver->block->dt, trial->setting);
    else
        system_set_tolerances(&solver->system, trial->setting,
                              trials->atol > 0 ? trials->atol : 1e-3 * trial->setting,
                              trials->atol == 0);
    solver->block->monitor = tile_monitor(tile);
    solver->block->reports_share = true;
    *trial = (Trial){trial->solver, trial->setting, .drift = NAN};
    for (size_t span = 0; span < HISTORY_POINTS; span++) {
        trial->history[span] = trial->times[span] = NAN;
        for (size_t i = 0; i < MAX_DRAWN_VARIABLES; i++)
            trial->states[span][i] = NAN;
    }
    Row until;
    row_fill(until, trials->end);
    run_whole(worker, trial, solver->block, until);
    trial->local_error = fixed ? local_error(worker, solver->block, until) : (double)NAN;
}

static void run_trials(void *context, Tile *tile, size_t first, size_t count) {
    const TrialWorker *worker = context;
    for (size_t i = first; i < first + count; i++)
        run_trial(worker, &worker->trials->trials.items[i], tile);
}

Work trials_work(Trials *trials) {
    return (Work){.items = trials->trials.count,
                  .batch = 1,
                  .context = trials,
                  .open_worker = open_worker,
                  .compute = run_trials};
}
