/* The return map of a flow, by shooting in one lane of a block. */
#include "feigenbaum/family.h"

#include "dynamics/motion.h"
#include "dynamics/observer.h"
#include "dynamics/returns.h"
#include "model/derivative.h"

#include <math.h>

/* What rounding leaves uncertain in a return, however small the solver's tolerance. */
static const double ROUNDING_NOISE = 2e-13;

/* A return is awaited for this many times the longest that the scan saw. */
static const double PATIENCE = 8;

enum { NOISE_PROBES = 8 };

typedef struct {
    Block *block;
    const Scheme *with_tangents;
    Returns returns;
    Observer geometry; /* the velocity, then the normal of the section */
    Formula geometry_formula;
    FlowPace pace;
    Grid grid; /* of one point, at `parameter` */
    double parameter, *start, *end, end_time;
    double *tangents; /* from the first start, column by column */
    bool returned;
} Flow;

static void launch(Flow *flow) {
    Block *block = flow->block;
    const size_t n = block->system->variables;
    block_load(block, &flow->grid, 0, 1);
    for (size_t i = 0; i < n; i++)
        row_fill(block->state[i], flow->start[i]);
    for (size_t i = 0; i < n * n; i++)
        row_fill(block->state[n + i], flow->tangents[i]);
}

static bool run_until(Flow *flow, const Scheme *scheme) {
    Row until;
    row_fill(until, flow->end_time);
    launch(flow);
    motion_advance_until(flow->block, scheme, until);
    return flow->block->active[0] != 0;
}

/* A start just short of the section would cross it at once, which is no return. */
static bool take_return(void *context, size_t lane, double time, const double *state) {
    Flow *flow = context;
    const System *system = flow->block->system;
    (void)lane;
    if (flow->returned || time - system->spec.start < flow->pace.shortest / 8)
        return !flow->returned;
    for (size_t i = 0; i < system->variables; i++)
        flow->end[i] = state[i];
    flow->end_time = time;
    flow->returned = true;
    return false;
}

static bool run_to_section(Flow *flow) {
    flow->returned = false;
    launch(flow);
    returns_begin(&flow->returns);
    returns_follow(&flow->returns, PATIENCE * flow->pace.longest, (Visitor){take_return, flow});
    return flow->returned;
}

/* Each tangent is slid along the flow onto the section: v - f (n.v) / (n.f). */
static void slide_tangents(const Flow *flow) {
    const size_t n = flow->block->system->variables;
    const double *velocity = observer_evaluate(&flow->geometry, 0, flow->end_time, flow->end);
    const double *normal = velocity + n;
    for (double *tangent = flow->tangents; tangent < flow->tangents + n * n; tangent += n) {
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
static bool reach_return(Flow *flow, bool with_tangents) {
    Block *block = flow->block;
    const System *system = block->system;
    if (flow->returns.crossings)
        return run_to_section(flow) && (!with_tangents || run_until(flow, flow->with_tangents));
    block_load(block, &flow->grid, 0, 1);
    const bool strobed = system->spec.sampling.kind == SAMPLING_STROBE;
    flow->end_time = system->spec.start + (strobed ? block->strobe_period[0] : block->dt[0]);
    const bool reached = run_until(flow, with_tangents ? flow->with_tangents : system->schemes);
    lane_gather(flow->end, block->state, system->variables, 0);
    return reached;
}

/* Every return is integrated afresh, so that n of them are one map applied n times, whatever the
 * solver's error. That map has the same constants as the flow. */
static bool shoot(Flow *flow, bool with_tangents) {
    const Block *block = flow->block;
    const size_t n = block->system->variables;
    if (!reach_return(flow, with_tangents))
        return false;
    if (with_tangents)
        lane_gather(flow->tangents, block->state + n, n * n, 0);
    if (with_tangents && flow->returns.crossings)
        slide_tangents(flow);
    for (size_t i = 0; i < n; i++)
        flow->start[i] = block_wrap(block, i, 0, flow->end[i]);
    return true;
}

static void aim(Flow *flow, mpfr_srcptr state, mpfr_srcptr parameter) {
    const size_t n = flow->block->system->variables;
    flow->parameter = mpfr_get_d(parameter, MPFR_RNDN);
    for (size_t i = 0; i < n; i++)
        flow->start[i] = mpfr_get_d(state + i, MPFR_RNDN);
    for (size_t i = 0; i < n * n; i++)
        flow->tangents[i] = i % (n + 1) == 0;
}

static bool advance(MapFamily *family, mpfr_ptr state, mpfr_ptr jacobian, mpfr_srcptr parameter,
                    size_t count) {
    Flow *flow = family->context;
    const size_t n = family->size;
    aim(flow, state, parameter);
    for (size_t step = 0; step < count; step++)
        if (!workforce_continues(family->workforce) || !shoot(flow, jacobian != NULL))
            return false;
    for (size_t i = 0; i < n; i++) {
        const double period = flow->block->angle_periods[i][0];
        mpfr_set_d(family->periods + i, isinf(period) ? 0 : period, MPFR_RNDN);
        mpfr_set_d(state + i, flow->start[i], MPFR_RNDN);
        for (size_t j = 0; jacobian && j < n; j++)
            mpfr_set_d(jacobian + i * n + j, flow->tangents[j * n + i], MPFR_RNDN);
    }
    return true;
}

static double least_noise(const System *system) {
    return fmax(ROUNDING_NOISE, system_has_fixed_step(system) ? 0 : system->spec.solver.rtol);
}

/* With tangents an adaptive solver takes other steps, so the two ends differ by as much as a
 * change of steps makes the return map jump. At a corner in the equations that is far
 * above rtol. */
static void measure_noise(MapFamily *family, mpfr_srcptr state, mpfr_srcptr parameter,
                          size_t period) {
    Flow *flow = family->context;
    const Block *block = flow->block;
    family->noise = least_noise(block->system);
    if (system_has_fixed_step(block->system))
        return;
    aim(flow, state, parameter);
    for (size_t step = 0; step < period && step < NOISE_PROBES; step++) {
        if (!reach_return(flow, false) || !run_until(flow, flow->with_tangents))
            return;
        for (size_t i = 0; i < family->size; i++) {
            const double jump =
                wrapped_difference(block->state[i][0], flow->end[i], block->angle_periods[i][0]);
            family->noise = fmax(family->noise, fabs(jump) / family->scales[i]);
            flow->start[i] = block_wrap(block, i, 0, flow->end[i]);
        }
    }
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

MapFamily *family_of_flow(Arena *arena, System *system, FlowPace pace, const double *scales,
                          Workforce *workforce) {
    const size_t n = system->variables;
    Flow *flow = NEW(arena, Flow, 1);
    *flow = (Flow){.block = block_new(arena, system),
                   .with_tangents = system_scheme(system, n),
                   .geometry_formula = geometry_of(arena, system),
                   .pace = pace,
                   .grid = {.axis_count = 1, .points = 1},
                   .start = NEW(arena, double, n),
                   .end = NEW(arena, double, n),
                   .tangents = NEW(arena, double, n *n)};
    flow->grid.axes[0] = (Axis){.slot = system->spec.grid->axes[0].slot,
                                .spacing = SPACING_LIST,
                                .count = 1,
                                .listed = &flow->parameter};
    flow->returns = returns_new(arena, flow->block);
    flow->geometry = observer_new(arena, flow->block, &flow->geometry_formula);

    MapFamily *family = NEW(arena, MapFamily, 1);
    *family = (MapFamily){n,         scales,  least_noise(system), precise_numbers(arena, n, 64),
                          workforce, advance, measure_noise,       flow};
    return family;
}
