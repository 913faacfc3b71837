#include "feigenbaum/cascade/result.h"

static const char *describe_ending(const CascadeResult *result, Arena *arena) {
    const Cascade *cascade = &result->cascade;
    const char *cycle = string_format(arena, "the cycle of period %zu", cascade->end_period);
    const char *place =
        string_format(arena, "%s = %.6g", result->parameter, cascade->end_parameter);
    switch (cascade->ending) {
    case END_NO_CYCLE:
        return string_format(arena, "no stable cycle in the range grows from period %zu",
                             result->request.period);
    case END_LOST:
    case END_FLIP: return string_format(arena, "Newton's method lost %s near %s", cycle, place);
    case END_RANGE: return string_format(arena, "%s is still stable where the range ends", cycle);
    case END_ABRUPT:
        return string_format(
            arena, "%s ends abruptly at %s, with no multiplier near the unit circle", cycle, place);
    case END_BORDER:
        return string_format(
            arena, "%s meets a border at %s, where it grazes a switch or collides with one", cycle,
            place);
    case END_FOLD:
        return string_format(arena, "%s ends at %s with a multiplier of +1, as in a fold", cycle,
                             place);
    case END_MERGE:
        return string_format(arena, "%s merges back into period %zu at %s", cycle,
                             cascade->end_period / 2, place);
    case END_SUBCRITICAL:
        return string_format(arena, "no stable cycle of period %zu follows the flip at %s",
                             2 * cascade->end_period, place);
    case END_TORUS:
        return string_format(arena, "%s loses stability to a torus (Neimark-Sacker) at %s", cycle,
                             place);
    case END_DISAGREEMENT: return "a more accurate integration does not find the same doublings";
    case END_PRECISION: return "deeper levels would drown in the errors of integration";
    case END_ENOUGH: break;
    }
    return NULL;
}

const char *describe_cascade(const CascadeResult *result, Arena *arena) {
    const Cascade *cascade = &result->cascade;
    const size_t count = cascade->levels.count;
    const char *ending = describe_ending(result, arena);
    Text text = text_new(arena);
    if (cascade->ending == END_LOST || cascade->ending == END_DISAGREEMENT)
        text_printf(&text, "undecided: ");
    else if (count == 0 || !cascade_is_unbroken(cascade))
        text_printf(&text, "no cascade: ");
    else if (count < MIN_LEVELS)
        text_printf(&text, "too few doublings for a limit, which takes %d: ", MIN_LEVELS);
    else
        text_printf(&text,
                    result->limits.delta.value ? "a cascade: " : "ratios that have not settled: ");
    if (count > 0)
        text_printf(&text, "%zu doubling%s from period %zu as %s %s%s", count,
                    count == 1 ? "" : "s", cascade->levels.items[0].cycle.period, result->parameter,
                    cascade->direction > 0 ? "rises" : "falls", ending ? "; " : "");
    if (ending)
        text_printf(&text, "%s", ending);
    if (!ending && count >= MIN_LEVELS &&
        estimate_decimal(arena, result->limits.delta, 1).decimals < 0)
        text_printf(&text, "; delta needs more --levels");
    if (result->scan_summary)
        text_printf(&text, ". %s", result->scan_summary);
    return text.chars;
}
