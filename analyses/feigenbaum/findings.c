#include "feigenbaum/findings.h"

#include "feigenbaum/universal.h"

#include <math.h>

/* The order of a maximum is measured only so well, and its constants are compared no closer. */
static const double COMPARISON_SLACK = 1e-4;
enum { COMPARISON_DECIMALS = 8 };

static void take_limits(Findings *findings, const MapFamily *family, Arena *arena) {
    const Cascade *cascade = &findings->cascade;
    const Superstable *superstable = &findings->superstable;
    findings->delta = estimate_combine(arena, cascade_delta(cascade, arena), superstable->delta);
    findings->accumulation =
        estimate_combine(arena, cascade_accumulation(cascade, arena), superstable->accumulation);
    findings->alpha =
        estimate_combine(arena, cascade_alpha(cascade, family, arena), superstable->alpha);
    if (!findings->delta.value)
        findings->alpha = (Estimate){0};
    findings->spacings = isnan(superstable->order) ? cascade_spacings(cascade, family, arena)
                                                   : superstable->spacings;
    findings->errors = NEW(arena, double, cascade->levels.count);
    for (size_t k = 0; k < cascade->levels.count; k++)
        findings->errors[k] = cascade->levels.items[k].tolerance;
}

/* Only the levels that both integrations find are kept. */
static void compare_integrations(Findings *findings, MapFamily *family, MapFamily *finer,
                                 Arena *arena) {
    Cascade *cascade = &findings->cascade;
    Goal goal = findings->goal;
    goal.levels = cascade->levels.count;
    goal.decimals = 0;
    const Cascade repeat = cascade_find(finer, &goal, arena);
    if (repeat.levels.count < cascade->levels.count) {
        cascade->levels.count = repeat.levels.count;
        cascade->ending = repeat.ending == END_PRECISION ? END_PRECISION : END_DISAGREEMENT;
    }
    take_limits(findings, family, arena);
    for (size_t k = 0; k < cascade->levels.count; k++)
        findings->errors[k] +=
            2 * fabs(parameter_difference(cascade->levels.items[k].cycle.parameter,
                                          repeat.levels.items[k].cycle.parameter));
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
 * quartic. The constants of the maximum's true order expose that. They never improve an estimate.
 */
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
    findings->superstable = superstable_find(family, &findings->cascade, arena);
    if (finer && findings->cascade.levels.count > 0)
        compare_integrations(findings, family, finer, arena);
    else
        take_limits(findings, family, arena);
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
