#include "bifurcation/bulk.h"

#include "base/order.h"
#include "base/rows.h"

#include <math.h>

enum { BRANCH_RARITY = 100 }; /* what holds one value in this many is a branch, and no tail */

/* The core leaves out this share at each end: of a column's values, or of a tree's columns. */
#define TAIL_SHARE 0.05

/* What is kept beyond the core, in its widths. For a Cauchy law that keeps 96% of a column. */
#define VALUE_FENCE 1.0
#define COLUMN_FENCE 2.0

/* Nothing is left out unless that narrows the range by this factor. A whole column is more likely
 * to be wanted than a rare value is. */
#define TAIL_GAIN 10.0
#define COLUMN_GAIN 25.0

static double width_of(Extent extent) {
    return extent.high - extent.low;
}

static bool is_flat(Extent extent, double flat) {
    return !(width_of(extent) > flat * greater(fabs(extent.low), fabs(extent.high)));
}

static Extent widened(Extent core, double widths) {
    return (Extent){core.low - widths * width_of(core), core.high + widths * width_of(core)};
}

/* Marks the columns with a branch in both outer quarters, which spares most of them a sort. */
LANE_KERNEL static void find_filled(bool *filled, const Extent *extents, ColumnValues columns) {
    Row low = {0}, high = {0}, below = {0}, above = {0};
    for (size_t lane = 0; lane < columns.lanes; lane++) {
        const Extent middle = widened(extents[lane], -0.25);
        low[lane] = middle.low, high[lane] = middle.high;
    }
    for (Row *row = columns.values; row < columns.values + columns.rows; row++)
        EACH_LANE(lane, columns.lanes) {
            below[lane] += (*row)[lane] <= low[lane] ? 1 : 0;
            above[lane] += (*row)[lane] >= high[lane] ? 1 : 0;
        }
    for (size_t lane = 0; lane < columns.lanes; lane++)
        filled[lane] = BRANCH_RARITY * lesser(below[lane], above[lane]) > (double)columns.rows;
}

/* An end stays if more than the rare values lie in the last quarter of the way from the median. */
static Extent without_tails(double *values, size_t count, Extent extent) {
    const size_t rare = count / BRANCH_RARITY, tail = (size_t)(TAIL_SHARE * (double)count);
    if (rare == 0)
        return extent;
    numbers_sort(values, count);
    const double median = values[count / 2], low = values[rare], high = values[count - 1 - rare];
    const Extent fence = widened((Extent){values[tail], values[count - 1 - tail]}, VALUE_FENCE);
    const bool keeps_low = 4 * (low - extent.low) <= median - extent.low;
    const bool keeps_high = 4 * (extent.high - high) <= extent.high - median;
    return (Extent){keeps_low ? extent.low : greater(fence.low, extent.low),
                    keeps_high ? extent.high : lesser(fence.high, extent.high)};
}

void bulk_of_columns(Extent *extents, ColumnValues columns) {
    bool filled[LANES] = {0};
    find_filled(filled, extents, columns);
    for (size_t lane = 0; lane < columns.lanes; lane++) {
        if (filled[lane] || !(width_of(extents[lane]) > 0))
            continue;
        size_t count = 0;
        for (size_t row = 0; row < columns.rows; row++)
            if (!isnan(columns.values[row][lane]))
                columns.spare[count++] = columns.values[row][lane];
        extents[lane] = without_tails(columns.spare, count, extents[lane]);
    }
}

/* Of the columns' ends that lie within the fence. */
static Extent join(const Extent *columns, size_t count, Extent fence) {
    Extent whole = {INFINITY, -INFINITY};
    for (const Extent *column = columns; column < columns + count; column++) {
        whole.low = column->low >= fence.low ? lesser(column->low, whole.low) : whole.low;
        whole.high = column->high <= fence.high ? greater(column->high, whole.high) : whole.high;
    }
    return whole;
}

/* If most columns hold one and the same value, the few others are all that there is to see. If most
 * have lost a tail, the few that kept theirs did so by chance. */
static Extent without_far_columns(Arena *arena, const Extent *columns, size_t count, Extent whole,
                                  double flat, bool has_tails) {
    double *lows = NEW(arena, double, count), *highs = NEW(arena, double, count);
    for (size_t i = 0; i < count; i++)
        lows[i] = columns[i].low, highs[i] = columns[i].high;
    numbers_sort(lows, count);
    numbers_sort(highs, count);
    const size_t tail = (size_t)(TAIL_SHARE * (double)count);
    const Extent core = {lows[tail], highs[count - 1 - tail]};
    if (has_tails)
        return core;
    if (is_flat((Extent){lows[count / 4], highs[count - 1 - count / 4]}, flat) ||
        width_of(whole) <= COLUMN_GAIN * width_of(core))
        return whole;
    return join(columns, count, widened(core, COLUMN_FENCE));
}

Extent bulk_of_tree(Arena *arena, const Extent *extents, const Extent *bulks, size_t count,
                    double flat) {
    const Extent anywhere = {-INFINITY, INFINITY};
    const Extent whole = join(extents, count, anywhere), trimmed = join(bulks, count, anywhere);
    if (count == 0)
        return whole;
    size_t cut = 0;
    for (size_t i = 0; i < count; i++)
        cut += width_of(bulks[i]) > 0 && width_of(bulks[i]) < width_of(extents[i]);
    const bool has_tails = 2 * cut > count && width_of(whole) > TAIL_GAIN * width_of(trimmed);
    const Extent bulk = without_far_columns(arena, bulks, count, trimmed, flat, has_tails);
    const bool dropped_columns = width_of(bulk) < width_of(trimmed);
    return !is_flat(bulk, flat) && (dropped_columns || width_of(whole) > TAIL_GAIN * width_of(bulk))
               ? bulk
               : whole;
}
