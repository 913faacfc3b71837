#include "feigenbaum/cascade/result.h"

#include "feigenbaum/universal/constants.h"

#include <math.h>

/* The order of a maximum is measured only so well, and its constants are compared no closer. */
static const double COMPARISON_SLACK = 1e-4;
enum { COMPARISON_DECIMALS = 8 };

/* Two integrations must differ by this many times less than a ratio still changes. */
enum { MIN_SIGNAL_TO_NOISE = 4 };

static CascadeLimits merge_limits(Estimate (*merge)(Arena *, Estimate, Estimate), CascadeLimits a,
                                  CascadeLimits b, Arena *arena) {
    return (CascadeLimits){merge(arena, a.delta, b.delta), merge(arena, a.alpha, b.alpha),
                           merge(arena, a.accumulation, b.accumulation)};
}

/* How many levels come before the two integrations differ by as much as the ratios still change. */
static size_t levels_above_noise(const Cascade *cascade, const Cascade *repeat) {
    size_t count = cascade->levels.count;
    for (; count > MIN_LEVELS; count--) {
        const double ratio = cascade_ratio(cascade, count - 1);
        if (MIN_SIGNAL_TO_NOISE * fabs(ratio - cascade_ratio(repeat, count - 1)) <
            fabs(ratio - cascade_ratio(cascade, count - 2)))
            break;
    }
    return count;
}

/* Only the levels that both integrations find are kept. */
static void compare_integrations(CascadeResult *result, MapFamily *family, MapFamily *finer,
                                 Arena *arena) {
    Cascade *cascade = &result->cascade;
    CascadeRequest request = result->request;
    request.levels = cascade->levels.count;
    request.decimals = 0;
    Cascade repeat = cascade_find(finer, &request, arena);
    if (repeat.levels.count < cascade->levels.count) {
        cascade->levels.count = repeat.levels.count;
        cascade->ending = repeat.ending == END_PRECISION ? END_PRECISION : END_DISAGREEMENT;
    }
    for (size_t k = 0; k < cascade->levels.count; k++)
        result->errors[k] += 2 * fabs(precise_difference(cascade->levels.items[k].cycle.parameter,
                                                         repeat.levels.items[k].cycle.parameter));
    Cascade clean = *cascade;
    clean.levels.count = repeat.levels.count = levels_above_noise(cascade, &repeat);
    result->limits = merge_limits(estimate_widen, cascade_limits(&clean, family, arena),
                                  cascade_limits(&repeat, finer, arena), arena);
}

static bool contradicts(Estimate estimate, Estimate universal) {
    return estimate.value && fabs(precise_difference(estimate.value, universal.value)) >
                                 mpfr_get_d(estimate.error, MPFR_RNDU) + COMPARISON_SLACK;
}

/* Ratios can dwell for many levels on a value that is not their limit, as when a maximum is almost
 * quartic. The constants of its true order expose that. They never improve an estimate. */
static fg_status check_universality(CascadeResult *result, Parallel parallel, Arena *arena,
                                    Diagnostic *diagnostic) {
    const bool measured = !isnan(result->superstable.order);
    const double order = measured ? result->superstable.order : 2;
    if (!result->limits.delta.value ||
        universal_check(order, COMPARISON_DECIMALS, diagnostic) != FG_OK)
        return FG_OK;
    reporter_begin(parallel.progress.reporter, "checking universality");
    Universal universal;
    Graph *graph = graph_new(arena);
    TRY(universal_solve(&universal, arena, graph, graph_constant(graph, order), COMPARISON_DECIMALS,
                        parallel, diagnostic));
    if (!contradicts(result->limits.delta, universal.delta) &&
        !contradicts(result->limits.alpha, universal.alpha))
        return FG_OK;
    if (!measured) {
        PUSH(arena, result->caveats,
             "these are not the constants of a quadratic fold: either the fold has another order, "
             "or the ratios will move on at deeper levels");
        return FG_OK;
    }
    result->limits.delta = estimate_widen(arena, result->limits.delta, universal.delta);
    result->limits.alpha = estimate_widen(arena, result->limits.alpha, universal.alpha);
    const Cascade *cascade = &result->cascade;
    estimate_add_error(result->limits.accumulation,
                       fabs(cascade_gap(cascade, cascade->levels.count - 1)));
    PUSH(arena, result->caveats,
         string_format(arena,
                       "the ratios are not yet those of a maximum of order %.4g, so the errors are "
                       "widened; try more --levels",
                       order));
    return FG_OK;
}

fg_status cascade_result_find(CascadeResult *result, MapFamily *family, MapFamily *finer,
                              size_t threads, Arena *arena, Diagnostic *diagnostic) {
    Progress *progress = family->progress;
    reporter_begin(progress->reporter, "solving the cascade");
    progress->done = 0;
    result->cascade = cascade_find(family, &result->request, arena);
    const Cascade *cascade = &result->cascade;
    result->superstable = superstable_find(family, cascade, arena);
    result->spacings = isnan(result->superstable.order) ? cascade_spacings(cascade, family, arena)
                                                        : result->superstable.spacings;
    result->errors = NEW(arena, double, cascade->levels.count);
    for (size_t k = 0; k < cascade->levels.count; k++)
        result->errors[k] = cascade->levels.items[k].tolerance;
    if (finer && cascade->levels.count > 0)
        compare_integrations(result, family, finer, arena);
    else
        result->limits = merge_limits(estimate_combine, cascade_limits(cascade, family, arena),
                                      result->superstable.limits, arena);
    if (!result->limits.delta.value)
        result->limits.alpha = (Estimate){0};
    if (progress->stopped)
        return parallel_cancelled(diagnostic);
    TRY(check_universality(result, (Parallel){threads, {.reporter = progress->reporter}}, arena,
                           diagnostic));
    const long wanted = (long)result->request.decimals;
    if (wanted > 0 && result->limits.delta.value &&
        estimate_decimal(arena, result->limits.delta, wanted).decimals < wanted)
        PUSH(arena, result->caveats,
             string_format(arena, "the levels support fewer than the %ld decimals wanted", wanted));
    return FG_OK;
}
