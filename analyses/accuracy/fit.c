#include "accuracy/fit.h"

#include "base/elementary.h"

#include <math.h>
#include <stdlib.h>

/* A window of steps follows a power law if no point is farther from its line than this, in ln of
 * the error. A short window must be straighter, or its slope could be off by more than 0.1. */
#define MAX_RESIDUAL 0.06
#define RESIDUAL_PER_SPAN 0.015
#define MIN_SPAN 0.4
#define MIN_ORDER 0.3

/* A window is trimmed while its halves' slopes differ by more than this, down to this span. */
#define SLIGHT_BEND 0.02
#define SPAN_TO_KEEP 2.0

/* Round-off that the problem amplifies lifts the floor, but by no more than this factor. */
#define MAX_FLOOR_LIFT 1e4

typedef struct {
    double x, y; /* ln of the step and of the error */
    FitPoint *point;
} LogPoint;

typedef struct {
    double slope, residual, scatter;
} LineFit;

static LineFit fit_line(const LogPoint *entries, size_t count) {
    double x = 0, y = 0, xx = 0, xy = 0, squares = 0;
    for (size_t i = 0; i < count; i++)
        x += entries[i].x / (double)count, y += entries[i].y / (double)count;
    for (size_t i = 0; i < count; i++) {
        xx += (entries[i].x - x) * (entries[i].x - x);
        xy += (entries[i].x - x) * (entries[i].y - y);
    }
    LineFit line = {xy / xx, 0, 0};
    for (size_t i = 0; i < count; i++) {
        const double residual = entries[i].y - y - line.slope * (entries[i].x - x);
        line.residual = fmax(line.residual, fabs(residual));
        squares += residual * residual;
    }
    line.scatter = count > 2 ? sqrt(squares / (double)(count - 2) / xx) : 0;
    return line;
}

static int by_step(const void *a, const void *b) {
    const LogPoint *first = a, *second = b;
    if (first->x != second->x)
        return first->x < second->x ? -1 : 1;
    return (first->point > second->point) - (first->point < second->point);
}

typedef struct {
    size_t first, count;
} FitWindow;

/* The widest window that follows a power law. Of two alike, the one with the smaller steps. */
static FitWindow widest_window(const LogPoint *entries, size_t count) {
    FitWindow widest = {0, 0};
    double widest_span = MIN_SPAN;
    for (size_t first = 0; first < count; first++)
        for (size_t last = count - 1; last >= first + 2; last--) {
            const double span = entries[last].x - entries[first].x;
            if (span <= widest_span * (1 + 1e-9))
                break;
            const LineFit line = fit_line(entries + first, last - first + 1);
            if (line.slope >= MIN_ORDER &&
                line.residual <= fmin(MAX_RESIDUAL, RESIDUAL_PER_SPAN * span)) {
                widest = (FitWindow){first, last - first + 1};
                widest_span = span;
            }
        }
    return widest;
}

/* The difference between the slopes of a window's two halves. */
static double bend(const LogPoint *entries, size_t count) {
    const size_t half = count / 2 + 1;
    return fabs(fit_line(entries, half).slope - fit_line(entries + count - half, half).slope);
}

/* The order is a limit for small steps, so a window that bends gives up its coarse end while it has
 * steps to spare. */
static FitWindow straightened(const LogPoint *entries, FitWindow window) {
    const LogPoint *first = entries + window.first;
    while (window.count > 3 && first[window.count - 2].x - first[0].x > SPAN_TO_KEEP &&
           bend(first, window.count) > SLIGHT_BEND &&
           bend(first, window.count - 1) < bend(first, window.count))
        window.count--;
    return window;
}

Fit fit_order(FitPoint *points, size_t count, Arena *arena) {
    LogPoint *entries = NEW(arena, LogPoint, count);
    size_t usable = 0;
    for (FitPoint *point = points; point < points + count; point++) {
        point->role = point->unstable                ? FIT_UNSTABLE
                      : isnan(point->error)          ? FIT_ABSENT
                      : point->error <= point->floor ? FIT_ROUND_OFF
                                                     : FIT_IRREGULAR;
        if (point->role == FIT_IRREGULAR)
            entries[usable++] = (LogPoint){elementary_unary(ELEMENTARY_LOG, point->step),
                                           elementary_unary(ELEMENTARY_LOG, point->error), point};
    }
    qsort(entries, usable, sizeof *entries, by_step);
    const FitWindow window = straightened(entries, widest_window(entries, usable));
    if (window.count == 0)
        return (Fit){NAN, NAN, NAN, NAN};
    for (size_t i = 0; i < usable; i++) {
        FitPoint *point = entries[i].point;
        if (i >= window.first)
            point->role = i < window.first + window.count ? FIT_USED : FIT_TOO_COARSE;
        else if (point->error < MAX_FLOOR_LIFT * point->floor)
            point->role = FIT_ROUND_OFF;
    }
    const LogPoint *used = entries + window.first;
    const LineFit line = fit_line(used, window.count);
    return (Fit){line.slope, fmax(2 * line.scatter, bend(used, window.count)), used[0].point->step,
                 used[window.count - 1].point->step};
}
