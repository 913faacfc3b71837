#include "feigenbaum/findings.h"

static const char *cycle_name(Arena *arena, size_t period) {
    return string_format(arena, "the cycle of period %zu", period);
}

static const char *ending_in_words(const Findings *findings, Arena *arena) {
    const Cascade *cascade = &findings->cascade;
    const char *cycle = cycle_name(arena, cascade->end_period);
    const char *place =
        string_format(arena, "%s = %.6g", findings->parameter, cascade->end_parameter);
    switch (cascade->ending) {
    case END_NO_CYCLE:
        return string_format(arena, "no stable cycle in the range grows from period %zu",
                             findings->goal.period);
    case END_LOST:
    case END_FLIP: return string_format(arena, "Newton's method lost %s near %s", cycle, place);
    case END_RANGE: return string_format(arena, "%s is still stable where the range ends", cycle);
    case END_ABRUPT:
        return string_format(
            arena, "%s ends abruptly at %s, with no multiplier near the unit circle", cycle, place);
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

const char *findings_in_words(const Findings *findings, Arena *arena) {
    const Cascade *cascade = &findings->cascade;
    const size_t count = cascade->levels.count;
    const char *ending = ending_in_words(findings, arena);
    Text words = text_new(arena);
    if (cascade->ending == END_LOST || cascade->ending == END_DISAGREEMENT)
        text_printf(&words, "undecided: ");
    else if (count == 0 || !cascade_is_unbroken(cascade))
        text_printf(&words, "no cascade: ");
    else if (count < MIN_LEVELS)
        text_printf(&words, "too few doublings for a limit, which takes %d: ", MIN_LEVELS);
    else
        text_printf(&words,
                    findings->delta.value ? "a cascade: " : "ratios that have not settled: ");
    if (count > 0)
        text_printf(&words, "%zu doubling%s from period %zu as %s %s%s", count,
                    count == 1 ? "" : "s", cascade->levels.items[0].cycle.period,
                    findings->parameter, cascade->direction > 0 ? "rises" : "falls",
                    ending ? "; " : "");
    if (ending)
        text_printf(&words, "%s", ending);
    if (!ending && count >= MIN_LEVELS && estimate_decimal(arena, findings->delta, 1).decimals < 0)
        text_printf(&words, "; delta needs more --levels");
    if (findings->census)
        text_printf(&words, ". %s", findings->census);
    return words.chars;
}
