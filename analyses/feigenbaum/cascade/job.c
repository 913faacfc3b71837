#include "feigenbaum/cascade/job.h"

#include "common/angle_pilot.h"
#include "feigenbaum/cascade/result.h"
#include "feigenbaum/cascade/seeds.h"
#include "feigenbaum/cascade/starts.h"

#include <math.h>

enum { MIN_SCANNED = 256, APPROACH_LEVELS = 6, MAP_SAMPLES = 1024, FLOW_SAMPLES = 128 };

enum { DEEP_VALUES = 4, MAX_DEEP_PERIOD = 4096, DEEP_TURNS = 32 };

static const double SCAN_RTOL = 1e-9;      /* the scan only has to come near the cycles */
static const double HORIZON_RETURNS = 400; /* as in a usual run; steps are judged against it */
static const double FINER_TOLERANCE = 1.0 / 16, FINER_STEP = 1.0 / 4;

/* The systems of a job differ only in numbers, so they share one compilation. */
static System *build_system(Plan *plan, SystemSpec spec, const Kernel **recorder) {
    const size_t n = plan->model->variables.count;
    const bool shoots = plan->model->kind == MODEL_FLOW;
    System *system = system_new(plan->arena, spec, shoots ? n : 0);
    const Scheme *scheme = system_scheme(system, shoots ? n : 0);
    const Kernel *own_recorder = trace_kernel(system);
    if (recorder)
        *recorder = own_recorder;
    const bool adapts = shoots && method_is_adaptive(spec.solver.method); /* to any pace */
    const double duration = adapts ? USUAL_TRANSIENT + USUAL_TIME : spec.solver.horizon;
    setup_build(plan, system, system_cost(system, scheme, duration));
    return system;
}

static ScanSetup scan_setup_new(const CascadeJob *job, Node shown, Plan *plan, Parallel *parallel) {
    ScanSetup scan_setup = {.shown = formula_new(plan->arena, plan->model->graph, &shown, 1),
                            .durations = setup_durations(&job->setup),
                            .samples = plan->model->kind == MODEL_MAP ? MAP_SAMPLES : FLOW_SAMPLES,
                            .longest_period = cascade_job_longest_period(job),
                            .parallel = parallel};
    SystemSpec spec = job->setup.spec;
    spec.solver.rtol = fmax(spec.solver.rtol, SCAN_RTOL);
    scan_setup.system = build_system(plan, spec, &scan_setup.recorder);
    return scan_setup;
}

/* A range that lies deep in a cascade holds only cycles that are too long for the scan to see. */
static fg_status find_deep_cascade(CascadeResult *result, MapFamily *family, ScanSetup scan_setup,
                                   Axis axis, Arena *arena, Diagnostic *diagnostic) {
    Scan scan;
    axis.count = DEEP_VALUES;
    scan_setup.extra_transient = DEEP_TURNS * MAX_DEEP_PERIOD;
    TRY(scan_run(&scan, &scan_setup, axis, arena, diagnostic));
    seeds_from_all_orbits(&result->request, &scan, MAX_DEEP_PERIOD, arena);
    return cascade_result_find(result, family, NULL, scan_setup.parallel->threads, arena,
                               diagnostic);
}

static fg_status find_cascade(CascadeResult *result, const CascadeJob *job, Plan *plan,
                              const ScanSetup *scan_setup, Scan *scan, Diagnostic *diagnostic) {
    Arena *arena = plan->arena;
    Progress *progress = &scan_setup->parallel->progress;
    SystemSpec spec = job->setup.spec;
    const size_t slot = plan->grid.axes[0].slot;
    const bool is_map = plan->model->kind == MODEL_MAP;
    TRY(scan_run(scan, scan_setup, plan->grid.axes[0], arena, diagnostic));
    seeds_find_periods(scan, arena);
    *result = (CascadeResult){.parameter = plan->grid.axes[0].name, .request = job->request};
    double *scales = NEW(arena, double, scan->variables);
    ReturnTimes times;
    seeds_from_periods(&result->request, scales, &times, scan, arena);
    if (job->setup.paces_time && sampling_has_free_period(&spec.sampling) && times.longest > 0)
        spec.solver.horizon = HORIZON_RETURNS * times.longest;
    System *system = build_system(plan, spec, NULL);
    setup_describe_run(plan, system);
    MapFamily *family = is_map ? family_of_map(arena, plan->model, slot, scales, progress)
                               : family_of_flow(arena, system, times, scales, progress);
    MapFamily *finer = NULL;
    if (!is_map && slot != STEP_SLOT) { /* where dt is swept, the solver's error is the subject */
        spec.solver.rtol *= FINER_TOLERANCE;
        spec.solver.atol *= FINER_TOLERANCE;
        spec.dt *= system_has_fixed_step(system) ? FINER_STEP : 1;
        finer = family_of_flow(arena, build_system(plan, spec, NULL), times, scales, progress);
    }
    TRY(cascade_result_find(result, family, finer, plan->threads, arena, diagnostic));
    if (is_map && result->cascade.ending == END_NO_CYCLE)
        TRY(find_deep_cascade(result, family, *scan_setup, plan->grid.axes[0], arena, diagnostic));
    if (result->cascade.levels.count == 0 || !cascade_is_unbroken(&result->cascade))
        result->scan_summary = scan_summary(scan, family, job->request.period, arena);
    return progress->stopped ? parallel_cancelled(diagnostic) : FG_OK;
}

/* As when orbits escape, or stay on a fixed point that merely hands its stability to another. */
static bool found_nothing(const CascadeResult *result) {
    return result->cascade.levels.count == 0 && result->cascade.ending <= END_FOLD;
}

/* Leaves the result and the scan as they are unless a start does better. */
static fg_status try_other_starts(CascadeResult *result, const CascadeJob *job, Plan *plan,
                                  ScanSetup scan_setup, Scan *scan, Diagnostic *diagnostic) {
    for (size_t i = 0; i < OTHER_STARTS && found_nothing(result); i++) {
        CascadeResult other;
        Scan other_scan;
        scan_setup.start = starts_other(plan, i);
        TRY(find_cascade(&other, job, plan, &scan_setup, &other_scan, diagnostic));
        if (found_nothing(&other))
            continue;
        *result = other, *scan = other_scan;
        PUSH(plan->arena, result->caveats, starts_describe(plan, scan_setup.start));
    }
    return FG_OK;
}

/* The tree on a log scale of the distance from the limit, for the levels that can be told apart.
 * Its orbits start on the last cycle, so that they show this cascade and no other attractor. */
static fg_status record_approach(Layout *layout, const CascadeResult *result, ScanSetup scan_setup,
                                 Axis swept, Diagnostic *diagnostic) {
    Arena *arena = layout->arena;
    const Cascade *cascade = &result->cascade;
    const Level *levels = cascade->levels.items;
    const size_t last =
        cascade->levels.count > APPROACH_LEVELS ? APPROACH_LEVELS - 1 : cascade->levels.count - 1;
    const size_t count = scan_setup.system->is_map ? 1280 : 320;
    mpfr_srcptr limit = result->limits.accumulation.value;
    const double first_distance = fabs(precise_difference(limit, levels[0].cycle.parameter));
    const Axis distances = {.spacing = SPACING_LOG,
                            .count = count,
                            .from =
                                fabs(precise_difference(limit, levels[last].cycle.parameter)) / 4,
                            .to = 1.5 * first_distance};
    double *distance = NEW(arena, double, count);
    double *parameters = NEW(arena, double, count);
    double *start = NEW(arena, double, levels->cycle.size);
    for (size_t j = 0; j < count; j++) {
        distance[j] = axis_value(&distances, j);
        parameters[j] = to_double(limit) - cascade->direction * distance[j];
        if (swept.slot == STEP_SLOT) /* no step may be negative */
            parameters[j] = fmax(parameters[j], fmin(swept.from, swept.to));
    }
    for (size_t i = 0; i < levels->cycle.size; i++)
        start[i] = to_double(cascade_last(cascade)->cycle.points + i);
    const Axis axis = {
        .slot = swept.slot, .spacing = SPACING_LIST, .count = count, .listed = parameters};
    scan_setup.start = start;
    /* The cycles here are long, and settle slowly. */
    scan_setup.extra_transient = 2 * scan_setup.durations.transient;
    Scan scan;
    TRY(scan_run(&scan, &scan_setup, axis, arena, diagnostic));
    const DimensionId along = layout_dimension(
        layout, (Dimension){"approach", "the parameter's distance from the accumulation", count,
                            .spacing = SPACING_LOG, .values = distance});
    scan_record(layout, &scan, levels->cycle.period, along, "approach_density", "approach_bin");
    return FG_OK;
}

fg_status cascade_job_run(const CascadeJob *job, Plan *plan, Diagnostic *diagnostic) {
    Layout *layout = &plan->layout;
    Axis *axis = &plan->grid.axes[0];
    if (axis->count < MIN_SCANNED)
        plan->grid.points = axis->count = MIN_SCANNED;
    /* A level counts as its period. They are all solved again, as superstable or more finely. */
    const bool twice = plan->model->kind == MODEL_FLOW || plan->model->variables.count == 1;
    Parallel parallel = {plan->threads,
                         {plan->reporter, .total = ldexp(twice ? 2 : 1, (int)job->request.levels)}};
    Node shown = job->shown;
    TRY(angle_pilot_wrap(&shown, plan, &job->setup, diagnostic));
    const ScanSetup scan_setup = scan_setup_new(job, shown, plan, &parallel);
    Scan scan;
    CascadeResult result;
    TRY(find_cascade(&result, job, plan, &scan_setup, &scan, diagnostic));
    if (found_nothing(&result) && starts_are_open(plan))
        TRY(try_other_starts(&result, job, plan, scan_setup, &scan, diagnostic));

    const DimensionId along = layout->dimensions.count;
    layout_grid(layout, &plan->grid);
    layout_attribute(layout, (Attribute){"variable", .text = job->shown_label});
    record_cascade(layout, &result);
    scan_record(layout, &scan, 1, along, "density", "bin");
    if (!result.limits.accumulation.value)
        return FG_OK;
    return record_approach(layout, &result, scan_setup, *axis, diagnostic);
}
