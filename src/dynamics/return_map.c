#include "dynamics/return_map.h"

#include "dynamics/motion.h"
#include "dynamics/units.h"
#include "model/derivative.h"
#include "solver/events.h"

#include <math.h>

/* What rounding leaves uncertain in a return, however small the solver's tolerance. */
static const double ROUNDING_NOISE = 2e-13;

/* A return may take this many times longer than the longest seen, or shorter than the shortest. */
static const double TIME_SLACK = 8;

/* Shares of the time of a return: by which two runs may differ on when a switch comes, and by which
 * a point that a run left on a switch may lie beyond it. */
static const double SAME_SWITCH = 1e-6, ON_SWITCH = 1e-11;

/* A return is the state before any reset at that instant. Newton's method may have moved such a
 * point some way off the switch. */
static void arrive(const ReturnMap *map) {
    const Block *block = map->block;
    const System *system = block->system;
    const bool at_reset = map->at_reset || system->spec.sampling.kind == SAMPLING_RESETS;
    row_fill(block_state(block).modes[0], PHASE_ARRIVING);
    for (size_t i = 0; i < system->scheme_count; i++)
        block->integrators[i]->events->arrival_window =
            (at_reset ? 1 / TIME_SLACK : ON_SWITCH) * map->times.shortest;
}

static void launch(ReturnMap *map) {
    Block *block = map->block;
    const size_t n = block->system->variables;
    block_load(block, &map->grid, 0, 1);
    for (size_t i = 0; i < n; i++)
        row_fill(block->state[i], map->point[i]);
    for (size_t i = 0; i < n * n; i++)
        row_fill(block->state[n + i], map->jacobian[i]);
    units_choose(block);
    if (block->system->events)
        arrive(map);
}

static bool run_until(ReturnMap *map, const Scheme *scheme) {
    Row until;
    Block *block = map->block;
    const double slack =
        map->at_switch ? SAME_SWITCH * (map->end_time - block->system->spec.start) : 0;
    row_fill(until, map->end_time + slack);
    launch(map);
    Integrator *integrator = motion_begin(block, scheme);
    while (motion_step(block, integrator, until))
        if (map->at_switch && block->time[0] >= map->end_time - slack &&
            integrator->events->modes[0][0] == PHASE_PENDING) {
            events_tangents_to_switch(integrator, block->active);
            return block->active[0] != 0;
        }
    return block->active[0] != 0 && !map->at_switch;
}

/* A start just short of the section would cross it at once, which is no return. */
static bool take_return(void *context, size_t lane, double time, const double *state) {
    ReturnMap *map = context;
    const System *system = map->block->system;
    (void)lane;
    if (map->returned || time - system->spec.start < map->times.shortest / TIME_SLACK)
        return !map->returned;
    for (size_t i = 0; i < system->variables; i++)
        map->end[i] = state[i];
    map->end_time = time;
    map->returned = true;
    map->at_switch = map->returns.at_switch;
    map->ends_at_reset = map->at_switch && map->block->integrators[0]->events->jumped[0] != 0;
    return false;
}

static bool run_to_section(ReturnMap *map) {
    map->returned = false;
    launch(map);
    returns_begin(&map->returns);
    returns_follow(&map->returns, TIME_SLACK * map->times.longest,
                   (Visitor){take_return, .context = map});
    return map->returned;
}

/* Each tangent is projected along the flow onto the section: v - f (n.v) / (n.f). */
static void project_tangents(const ReturnMap *map) {
    const size_t n = map->block->system->variables;
    const double *velocity = observer_evaluate(&map->geometry, 0, map->end_time, map->end);
    const double *normal = velocity + n;
    for (double *tangent = map->jacobian; tangent < map->jacobian + n * n; tangent += n) {
        double ahead = 0, speed = 0;
        for (size_t i = 0; i < n; i++) {
            ahead += normal[i] * tangent[i];
            speed += normal[i] * velocity[i];
        }
        for (size_t i = 0; i < n; i++)
            tangent[i] -= velocity[i] * ahead / speed;
    }
}

/* Sets the end of one return. Tangents are left in the block. */
static bool reach_return(ReturnMap *map, bool with_tangents) {
    Block *block = map->block;
    const System *system = block->system;
    if (system_has_free_period(system))
        return run_to_section(map) && (!with_tangents || run_until(map, map->with_tangents));
    block_load(block, &map->grid, 0, 1);
    const bool strobed = system->spec.sampling.kind == SAMPLING_STROBE;
    map->end_time = system->spec.start + (strobed ? block->strobe_period[0] : block->dt[0]);
    const bool reached = run_until(map, with_tangents ? map->with_tangents : system->schemes);
    lane_gather(map->end, block->state, system->variables, 0);
    return reached;
}

/* A count of resets never comes back, and is no part of a cycle. */
static bool is_passive(const ReturnMap *map, size_t variable) {
    return map->block->system->spec.model->variables.items[variable].is_passive;
}

bool return_map_apply(ReturnMap *map, bool with_jacobian) {
    const Block *block = map->block;
    const size_t n = block->system->variables;
    if (!reach_return(map, with_jacobian))
        return false;
    if (with_jacobian)
        lane_gather(map->jacobian, block->state + n, n * n, 0);
    if (with_jacobian && map->returns.crossings && !map->at_switch)
        project_tangents(map);
    map->at_reset = map->ends_at_reset;
    map->elapsed += map->end_time - block->system->spec.start;
    for (size_t i = 0; i < n; i++)
        if (!is_passive(map, i))
            map->point[i] = block_wrap(block, i, 0, map->end[i]);
    return true;
}

size_t return_map_count_switches(ReturnMap *map, double duration) {
    Block *block = map->block;
    Row until;
    row_fill(until, block->system->spec.start + duration);
    launch(map);
    Integrator *integrator = motion_begin(block, block->system->schemes);
    size_t count = 0;
    while (motion_step(block, integrator, until))
        count += integrator->moved[0] != 0 && integrator->events->passed[0] != 0;
    return count;
}

void return_map_begin(ReturnMap *map) {
    map->elapsed = 0;
    const size_t n = map->block->system->variables;
    for (size_t i = 0; i < n * n; i++)
        map->jacobian[i] = i % (n + 1) == 0;
}

/* With tangents an adaptive solver takes other steps, so the two ends differ by as much as a
 * change of steps makes the return map jump.  */
double return_map_noise(ReturnMap *map, const double *scales, size_t returns) {
    const Block *block = map->block;
    if (system_has_fixed_step(block->system))
        return ROUNDING_NOISE;
    double noise = fmax(ROUNDING_NOISE, block->system->spec.solver.rtol);
    for (size_t step = 0; step < returns; step++) {
        if (!reach_return(map, false) || !run_until(map, map->with_tangents))
            break;
        map->at_reset = map->ends_at_reset;
        for (size_t i = 0; i < block->system->variables; i++) {
            const double jump =
                wrapped_difference(block->state[i][0], map->end[i], block->angle_periods[i][0]);
            noise = fmax(noise, is_passive(map, i) ? 0 : fabs(jump) / scales[i]);
            map->point[i] = block_wrap(block, i, 0, map->end[i]);
        }
    }
    return noise;
}

static Formula geometry_of(Arena *arena, const System *system) {
    const Model *model = system->spec.model;
    const Sampling *sampling = &system->spec.sampling;
    const size_t n = system->variables;
    Node *roots = NEW(arena, Node, 2 * n), level = NO_NODE;
    for (size_t i = 0; i < n; i++)
        roots[i] = model->variables.items[i].rule;
    if (sampling->kind == SAMPLING_SECTION)
        level = graph_op2(model->graph, OP_SUB, sampling->left, sampling->right);
    if (sampling->kind == SAMPLING_MAXIMA)
        level = roots[sampling->variable];
    const Formula surface = formula_new(arena, model->graph, &level, 1);
    derivative_jacobian(roots + n, &surface, model_state_slot(model), n);
    return formula_new(arena, model->graph, roots, 2 * n);
}

ReturnMap *return_map_new(Arena *arena, System *system, ReturnTimes times) {
    const size_t n = system->variables;
    ReturnMap *map = NEW(arena, ReturnMap, 1);
    *map = (ReturnMap){.block = block_new(arena, system),
                       .with_tangents = system_scheme(system, n),
                       .geometry_formula = geometry_of(arena, system),
                       .times = times,
                       .grid = {.axis_count = 1, .points = 1},
                       .point = NEW(arena, double, n),
                       .end = NEW(arena, double, n),
                       .jacobian = NEW(arena, double, n *n)};
    map->grid.axes[0] = (Axis){.slot = system->spec.grid->axes[0].slot,
                               .spacing = SPACING_LIST,
                               .count = 1,
                               .listed = &map->parameter};
    map->returns = returns_new(arena, map->block);
    map->returns.before_jumps = true;
    map->geometry = observer_new(arena, map->block, &map->geometry_formula);
    return map;
}
