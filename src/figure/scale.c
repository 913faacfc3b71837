#include "figure/scale.h"

#include "figure/label.h"

#include <stdlib.h>
#include <string.h>

#define PADDING 0.04
#define MIN_RANGE 1e-14 /* relative to its ends: doubles can still put ticks in it */

double scale_place(const Scale *scale, double value) {
    const double low = scale_warp(scale, scale->low);
    return (scale_warp(scale, value) - low) / (scale_warp(scale, scale->high) - low);
}

static bool is_too_fine(double low, double high) {
    return high - low <= fmax(MIN_RANGE * fmax(fabs(low), fabs(high)), 1 / MAX_SCALE);
}

Scale scale_clean(Arena *arena, Scale scale) {
    scale.label = label_clean(arena, scale.label);
    const char **names = NEW(arena, const char *, scale.name_count + 1);
    for (size_t i = 0; i < scale.name_count; i++)
        names[i] = label_fit(arena, label_clean(arena, scale.names[i]), TYPE_SMALL, 200);
    scale.names = names;

    const double low = fmax(fmin(scale.low, scale.high), -MAX_SCALE);
    const double high = fmin(fmax(scale.low, scale.high), MAX_SCALE);
    const bool sound = !isnan(scale.low) && !isnan(scale.high) && low < high &&
                       scale_accepts(&scale, low) && scale_accepts(&scale, high);
    const double slack = is_too_fine(low, high) ? fmax(MIN_RANGE * fabs(low), 0.5 / MAX_SCALE) : 0;
    scale.low = sound ? low - slack : 0;
    scale.high = sound ? high + slack : 0;
    return scale;
}

Scale scale_fit(Scale scale, double low, double high) {
    if (scale_is_given(&scale))
        return scale;
    if (low > high)
        low = high = scale.log ? 1 : 0;
    double padding = 0;
    if (!is_too_fine(low, high))
        padding = scale.tight ? 0 : PADDING * (scale_warp(&scale, high) - scale_warp(&scale, low));
    else if (scale.log || scale.whole || fabs(low) < 100 / MAX_SCALE)
        padding = scale.log ? 1 : fmax(1, 1e-3 * fabs(low));
    else
        padding = 0.1 * fabs(low);
    scale.low = padding > 0 ? scale_unwarp(&scale, scale_warp(&scale, low) - padding) : low;
    scale.high = padding > 0 ? scale_unwarp(&scale, scale_warp(&scale, high) + padding) : high;
    scale.low = fmax(scale.low, scale.log ? 0.01 / MAX_SCALE : -100 * MAX_SCALE);
    scale.high = fmin(scale.high, 100 * MAX_SCALE);
    return scale;
}

static const char *minus(bool negative) {
    return negative ? "−" : "";
}

static Tick tick_at(double value, const char *label) {
    const double markup = strchr(label, '^') ? 1.2 * TYPE_SMALL : 0;
    return (Tick){value, label, label_width(label, TYPE_SMALL) - markup};
}

/* A label whose last digit stands for 10^place. */
static const char *number_label(Arena *arena, double value, int place, bool scientific) {
    if (value == 0 && scientific)
        return "0";
    if (!scientific)
        return string_format(arena, "%s%.*f", minus(value < 0), place < 0 ? -place : 0,
                             fabs(value));
    const int power = (int)floor(log10(fabs(value)) + 1e-14);
    return string_format(arena, "%s%.*f×10^{%s%d}", minus(value < 0),
                         power > place ? power - place : 0, fabs(value) / pow(10, power),
                         minus(power < 0), abs(power));
}

static double spacing_needed(const TickList *ticks, Along along) {
    return along == ALONG_X ? fmax(ticks_width(ticks) + 34, 78) : 52;
}

/* The finest step of 1, 2 or 5 times a power of ten that leaves room for the labels. */
static TickList even_ticks(Arena *arena, const Scale *scale, Along along, double length) {
    static const double leads[] = {1, 2, 5};
    const double span = scale->high - scale->low, size = fmax(fabs(scale->low), fabs(scale->high));
    int place = (int)floor(log10(span / 11));
    if (scale->whole && place < 0)
        place = 0;
    for (TickList finer = {0};; place++)
        for (size_t lead = 0; lead < COUNT_OF(leads); lead++) {
            const double step = leads[lead] * pow(10, place);
            if (span / step > 11)
                continue;
            TickList ticks = {0};
            const long long last = llround(floor(scale->high / step + 1e-9));
            for (long long n = llround(ceil(scale->low / step - 1e-9)); n <= last; n++) {
                const double value = (double)n * step;
                const char *label = number_label(arena, value, place, size > 1e6 || size < 1e-3);
                PUSH(arena, ticks, tick_at(value, label));
            }
            if (ticks.count < 2)
                return finer.count ? finer : ticks;
            if (length * step / span >= spacing_needed(&ticks, along))
                return ticks;
            finer = ticks;
        }
}

static TickList log_ticks(Arena *arena, const Scale *scale, Along along, double length) {
    const double low = log10(scale->low), high = log10(scale->high);
    if (high - low < 0.9)
        return even_ticks(arena, scale, along, length);
    const double decade = length / (high - low), room = along == ALONG_X ? 80 : 48;
    const int stride = (int)ceil(room / decade);
    const bool plain = low > -3.5 && high < 4.5, subdivided = plain && high - low < 2.2;
    TickList ticks = {0};
    for (int power = (int)floor(low); power <= (int)ceil(high); power++)
        for (int lead = 1; lead <= (decade > 60 ? 9 : 1); lead++) {
            const double value = lead * pow(10, power);
            if (value < scale->low * (1 - 1e-9) || value > scale->high * (1 + 1e-9))
                continue;
            const bool named = lead == 1 ? power % stride == 0
                                         : (lead == 2 || lead == 5) && 0.3 * decade > 0.7 * room &&
                                               (subdivided || high - low < 1.5);
            if (named && (plain || lead > 1))
                PUSH(arena, ticks, tick_at(value, number_label(arena, value, power, !plain)));
            else if (named)
                PUSH(arena, ticks,
                     tick_at(value,
                             string_format(arena, "10^{%s%d}", minus(power < 0), abs(power))));
            else if (decade > 8)
                PUSH(arena, ticks, (Tick){.value = value});
        }
    return ticks;
}

/* For periods: the powers of two, and 3, 5, 6, 12, 24... where there is room. */
static TickList doubling_ticks(Arena *arena, const Scale *scale, double length) {
    const double octave = length / log2(scale->high / scale->low);
    const int stride = (int)ceil(1.5 * TYPE_SMALL / octave);
    TickList ticks = {0};
    for (int power = 0; ldexp(1, power) <= scale->high; power += stride)
        for (int quarters = 4; quarters <= 7; quarters++) {
            const double value = ldexp(quarters, power - 2);
            const bool wanted = quarters == 4 || (quarters == 6 && octave > 3.5 * TYPE_SMALL) ||
                                (power == 2 && octave > 6 * TYPE_SMALL);
            if (wanted && value == floor(value) && value >= scale->low && value <= scale->high)
                PUSH(arena, ticks, tick_at(value, number_label(arena, value, 0, false)));
        }
    return ticks;
}

static TickList named_ticks(Arena *arena, const Scale *scale, Along along, double length) {
    double room = 1.3 * TYPE_SMALL;
    for (size_t i = 0; along == ALONG_X && i < scale->name_count; i++)
        room = fmax(room, label_width(scale->names[i], TYPE_SMALL) + 14);
    const double stride = ceil(room * (scale->high - scale->low) / length);
    TickList ticks = {0};
    for (size_t i = 0; i < scale->name_count; i++)
        if (fmod((double)i, stride) == 0 && (double)i >= scale->low && (double)i <= scale->high)
            PUSH(arena, ticks,
                 (Tick){(double)i, scale->names[i], label_width(scale->names[i], TYPE_SMALL)});
    return ticks;
}

TickList scale_ticks(Arena *arena, const Scale *scale, Along along, double length) {
    if (scale->name_count)
        return named_ticks(arena, scale, along, length);
    if (scale->log && scale->whole && along == ALONG_Y)
        return doubling_ticks(arena, scale, length);
    return (scale->log ? log_ticks : even_ticks)(arena, scale, along, length);
}

double ticks_width(const TickList *ticks) {
    double width = 0;
    for (size_t i = 0; i < ticks->count; i++)
        width = fmax(width, ticks->items[i].width);
    return width;
}
