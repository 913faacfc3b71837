#include "common/angle_pilot.h"

#include "common/pilot.h"
#include "dynamics/motion.h"
#include "dynamics/trace.h"
#include "model/turns.h"

enum {
    PILOT_POINTS = 32,
    MAP_STEPS = 256,
    SECTORS = 64 /* of a turn, in which orbits are marked */
};

/* Of --time, for a flow. */
#define WATCHED_SHARE 0.25

typedef struct {
    const Kernel *recorder;
    size_t variable;
    Durations durations;
    /* For each point: the angle's extent, and its start, in turns; NaN if the orbit was lost. */
    double low[PILOT_POINTS], high[PILOT_POINTS], start[PILOT_POINTS];
    size_t points;
    VariableMotion *motions; /* for each point and variable of a flow */
} AnglePilot;

typedef struct {
    AnglePilot *pilot;
    Trace *trace; /* of a map */
    Pace *pace;
} PilotWorker;

static void *open_worker(void *context, Block *block, Arena *arena) {
    AnglePilot *pilot = context;
    PilotWorker *worker = NEW(arena, PilotWorker, 1);
    *worker = (PilotWorker){
        pilot, pilot->recorder ? trace_new(arena, block, pilot->recorder, MAP_STEPS) : NULL,
        pace_new(arena, block, pilot->durations)};
    return worker;
}

static void measure_extent(void *context, const BlockOutput *output) {
    const PilotWorker *worker = context;
    AnglePilot *pilot = worker->pilot;
    Block *block = output->block;
    const size_t i = pilot->variable;
    pace_discard_transient(worker->pace, 0);
    if (worker->trace) {
        trace_run(worker->trace, MAP_STEPS, MAP_STEPS);
    } else {
        Row until;
        motion_goal(until, block, WATCHED_SHARE * pilot->durations.time);
        block_watch(block);
        motion_advance_until(block, block->system->schemes, until);
    }
    const size_t n = block->system->variables;
    for (size_t lane = 0; !worker->trace && lane < block->lanes; lane++)
        for (size_t k = 0; block->active[lane] != 0 && k < n; k++) {
            const double low = block->low[k][lane], high = block->high[k][lane];
            pilot->motions[block->point[lane] * n + k] = (VariableMotion){
                high - low >= block->angle_periods[k][lane],
                high - low <= rest_still_distance(block, k, lane, greater(-low, high))};
        }
    const double *start = block->frame[model_initial_slot(block->system->spec.model) + i];
    for (size_t lane = 0; lane < block->lanes; lane++) {
        const double period =
            block->active[lane] != 0 ? block->angle_periods[i][lane] : (double)NAN;
        pilot->low[block->point[lane]] = block->low[i][lane] / period;
        pilot->high[block->point[lane]] = block->high[i][lane] / period;
        pilot->start[block->point[lane]] = start[lane] / period;
    }
}

/* A map runs unreduced, so that its extent shows the turns, as a flow's does. */
static fg_status follow(AnglePilot *pilot, const Plan *plan, const Setup *setup, size_t variable,
                        Diagnostic *diagnostic) {
    *pilot = (AnglePilot){.variable = variable, .durations = setup_durations(setup)};
    SystemSpec spec = setup->spec;
    Arena *arena = plan->arena;
    Model *model = NEW(arena, Model, 1);
    *model = *spec.model;
    model->variables.items = NEW(arena, Variable, model->variables.count);
    for (size_t i = 0; i < model->variables.count; i++) {
        model->variables.items[i] = spec.model->variables.items[i];
        model->variables.items[i].is_reduced &= model->kind == MODEL_FLOW;
    }
    spec.model = model;
    spec.grid = pilot_grid(arena, &plan->grid, PILOT_POINTS);
    if (spec.sampling.kind != SAMPLING_STROBE)
        spec.sampling = (Sampling){0};
    pilot->points = spec.grid->points;
    pilot->motions = NEW(arena, VariableMotion, PILOT_POINTS * model->variables.count);
    System *system = system_new(arena, spec, 0);
    pilot->recorder = trace_kernel(system);
    kernels_build(system->kernels,
                  (Engine)settings_choice(plan->settings, OPTION_ENGINE, ENGINE_AUTO),
                  PILOT_POINTS * system_cost(system, system->schemes, spec.solver.horizon / 2),
                  plan->reporter);
    GridSweep sweep = {system,
                       spec.grid,
                       FOLLOW_NONE,
                       LANES,
                       .context = pilot,
                       .open = open_worker,
                       .measure = measure_extent};
    return pilot_run(&sweep, plan, diagnostic);
}

static bool any_rotates(const AnglePilot *pilot) {
    for (size_t point = 0; point < pilot->points; point++)
        if (pilot->high[point] - pilot->low[point] >= 1)
            return true;
    return false;
}

fg_status angle_pilot_motions(VariableMotion *motions, const Plan *plan, const Setup *setup,
                              Diagnostic *diagnostic) {
    AnglePilot pilot;
    TRY(follow(&pilot, plan, setup, 0, diagnostic));
    const size_t n = plan->model->variables.count;
    for (const VariableMotion *own = pilot.motions; own < pilot.motions + pilot.points * n;
         own += n) {
        bool any = false;
        for (size_t i = 0; i < n; i++)
            any |= own[i].rotates;
        for (size_t i = 0; any && i < n; i++) {
            motions[i].rotates |= own[i].rotates;
            motions[i].is_steady |= own[i].is_steady;
        }
    }
    return FG_OK;
}

/* In turns: the middle of the widest arc that no orbit visits, within a turn below the start. NaN
 * if there is no such arc, or no orbit. */
static double find_cut(const AnglePilot *pilot) {
    bool visited[SECTORS] = {0};
    double start = NAN, cut = NAN;
    for (size_t point = 0; point < pilot->points; point++) {
        const double low = pilot->low[point], width = pilot->high[point] - low;
        if (!(width >= 0))
            continue;
        start = pilot->start[point];
        const double first = (low - floor(low)) * SECTORS;
        for (size_t k = (size_t)first; k <= (size_t)(first + width * SECTORS); k++)
            visited[k % SECTORS] = true;
    }
    for (size_t k = 0, length = 0, longest = 0; k < (size_t)2 * SECTORS; k++) {
        length = visited[k % SECTORS] ? 0 : length + 1;
        if (length > longest)
            longest = length, cut = ((double)(k + 1) - (double)length / 2) / SECTORS;
    }
    return cut + floor(start - cut);
}

fg_status angle_pilot_wrap(Node *observable, const Plan *plan, const Setup *setup,
                           Diagnostic *diagnostic) {
    const Model *model = plan->model;
    for (size_t i = 0; i < model->variables.count; i++) {
        const Variable *variable = &model->variables.items[i];
        if (!variable->is_inferred_angle || !variable->is_reduced ||
            *observable != graph_input(model->graph, model_state_slot(model) + i))
            continue;
        AnglePilot pilot;
        TRY(follow(&pilot, plan, setup, i, diagnostic));
        const double cut = any_rotates(&pilot) ? (double)NAN : find_cut(&pilot);
        const Node from =
            graph_constant(model->graph, isnan(cut) ? angle_start(model->kind, 1) : cut);
        *observable =
            turns_wrapped(model, i, graph_op2(model->graph, OP_MUL, from, variable->angle_period));
    }
    return FG_OK;
}
