#include "feigenbaum/findings.h"

#include "feigenbaum/universal.h"

#include <math.h>

/* The order of a maximum is measured only so well, and its constants are compared no closer. */
static const double COMPARISON_SLACK = 1e-4;
enum { COMPARISON_DECIMALS = 8 };

static void take_limits(Findings *findings, const Cascade *cascade, const MapFamily *family,
                        Arena *arena) {
    const Superstable *superstable = &findings->superstable;
    findings->delta = estimate_combine(arena, cascade_delta(cascade, arena), superstable->delta);
    findings->accumulation =
        estimate_combine(arena, cascade_accumulation(cascade, arena), superstable->accumulation);
    findings->alpha =
        estimate_combine(arena, cascade_alpha(cascade, family, arena), superstable->alpha);
}

/* How many levels come before the two integrations differ by as much as the ratios still change. */
static size_t levels_above_noise(const Cascade *cascade, const Cascade *repeat) {
    size_t count = cascade->levels.count;
    for (; count > MIN_LEVELS; count--) {
        const double ratio = cascade_ratio(cascade, count - 1);
        if (4 * fabs(ratio - cascade_ratio(repeat, count - 1)) <
            fabs(ratio - cascade_ratio(cascade, count - 2)))
            break;
    }
    return count;
}

/* Only the levels that both integrations find are kept. */
static void compare_integrations(Findings *findings, MapFamily *family, MapFamily *finer,
                                 Arena *arena) {
    Cascade *cascade = &findings->cascade;
    Goal goal = findings->goal;
    goal.levels = cascade->levels.count;
    goal.decimals = 0;
    Cascade repeat = cascade_find(finer, &goal, arena);
    if (repeat.levels.count < cascade->levels.count) {
        cascade->levels.count = repeat.levels.count;
        cascade->ending = repeat.ending == END_PRECISION ? END_PRECISION : END_DISAGREEMENT;
    }
    for (size_t k = 0; k < cascade->levels.count; k++)
        findings->errors[k] +=
            2 * fabs(parameter_difference(cascade->levels.items[k].cycle.parameter,
                                          repeat.levels.items[k].cycle.parameter));
    Cascade clean = *cascade;
    clean.levels.count = repeat.levels.count = levels_above_noise(cascade, &repeat);
    take_limits(findings, &clean, family, arena);
    findings->delta = estimate_widen(arena, findings->delta, cascade_delta(&repeat, arena));
    findings->alpha = estimate_widen(arena, findings->alpha, cascade_alpha(&repeat, finer, arena));
    findings->accumulation =
        estimate_widen(arena, findings->accumulation, cascade_accumulation(&repeat, arena));
}

static bool contradicts(Estimate estimate, Estimate universal) {
    return estimate.value && fabs(parameter_difference(estimate.value, universal.value)) >
                                 mpfr_get_d(estimate.error, MPFR_RNDU) + COMPARISON_SLACK;
}

/* Ratios can dwell for many levels on a value that is not their limit, as when a maximum is almost
 * quartic. The constants of the maximum's true order expose that. They never improve
 * an estimate. */
static fg_status check_universality(Findings *findings, Workforce workforce, Arena *arena,
                                    Diagnostic *diagnostic) {
    const bool measured = !isnan(findings->superstable.order);
    const double order = measured ? findings->superstable.order : 2;
    if (!findings->delta.value || universal_check(order, COMPARISON_DECIMALS, diagnostic) != FG_OK)
        return FG_OK;
    Universal universal;
    Graph *graph = graph_new(arena);
    workforce.reporter = &(Reporter){0};
    TRY(universal_solve(&universal, arena, graph, graph_constant(graph, order), COMPARISON_DECIMALS,
                        workforce, diagnostic));
    if (!contradicts(findings->delta, universal.delta) &&
        !contradicts(findings->alpha, universal.alpha))
        return FG_OK;
    if (!measured) {
        PUSH(arena, findings->caveats,
             "these are not the constants of a quadratic fold: either the fold has another order, "
             "or the ratios will move on at deeper levels");
        return FG_OK;
    }
    findings->delta = estimate_widen(arena, findings->delta, universal.delta);
    findings->alpha = estimate_widen(arena, findings->alpha, universal.alpha);
    const Cascade *cascade = &findings->cascade;
    estimate_plus(findings->accumulation, fabs(cascade_gap(cascade, cascade->levels.count - 1)));
    PUSH(arena, findings->caveats,
         string_format(arena,
                       "the ratios are not yet those of a maximum of order %.4g, so the errors are "
                       "widened; try more --levels",
                       order));
    return FG_OK;
}

fg_status findings_gather(Findings *findings, MapFamily *family, MapFamily *finer, Arena *arena,
                          Diagnostic *diagnostic) {
    findings->cascade = cascade_find(family, &findings->goal, arena);
    const Cascade *cascade = &findings->cascade;
    findings->superstable = superstable_find(family, cascade, arena);
    findings->spacings = isnan(findings->superstable.order)
                             ? cascade_spacings(cascade, family, arena)
                             : findings->superstable.spacings;
    findings->errors = NEW(arena, double, cascade->levels.count);
    for (size_t k = 0; k < cascade->levels.count; k++)
        findings->errors[k] = cascade->levels.items[k].tolerance;
    if (finer && cascade->levels.count > 0)
        compare_integrations(findings, family, finer, arena);
    else
        take_limits(findings, cascade, family, arena);
    if (!findings->delta.value)
        findings->alpha = (Estimate){0};
    if (family->workforce->stopped)
        return workforce_cancelled(diagnostic);
    TRY(check_universality(findings, *family->workforce, arena, diagnostic));
    const long wanted = (long)findings->goal.decimals;
    if (wanted > 0 && findings->delta.value &&
        estimate_decimal(arena, findings->delta, wanted).decimals < wanted)
        PUSH(arena, findings->caveats,
             string_format(arena, "the levels support fewer than the %ld decimals wanted", wanted));
    return FG_OK;
}
