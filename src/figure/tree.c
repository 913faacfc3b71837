#include "figure/tree.h"

#include "figure/scene.h"

#include <float.h>
#include <math.h>

enum {
    MAX_DRAWN_BRANCHES = 128, /* a column with more occupied bins is shaded as an area */
    BRANCH_VISITS = 3, /* how often an orbit must return to a bin for it to count as a branch */
    JOIN_REACH = 22,   /* in pixels: a branch that moves farther has jumped */
    MAX_BLUR = 14      /* in pixels */
};
#define MIN_INK 0.13 /* the ink of a pixel that was visited at all */

typedef struct {
    double left, right; /* in pixels, like the branches' heights */
    size_t count;
    double heights[MAX_DRAWN_BRANCHES];
    bool joined[MAX_DRAWN_BRANCHES];
} ColumnBranches;

struct TreePlot {
    TreeStyle style;
    Raster *raster;
    Arena *arena;
    size_t width, height;
    double bottom, bin_height; /* in pixels */
    double *density;           /* of each pixel row, for the present column */
    float *shade;              /* [x][y], the mean over the columns that fall on each pixel */
    ColumnBranches before;
};

TreePlot *tree_begin(Panel *panel, TreeStyle style) {
    TreePlot *tree = NEW(panel->arena, TreePlot, 1);
    tree->style = style;
    tree->raster = panel_raster(panel, (RasterStyle){PALETTE_INK, style.label, .ink = style.ink});
    tree->width = panel->size[0];
    tree->height = panel->size[1];
    tree->bottom = raster_position(tree->raster, ALONG_Y, style.low);
    tree->bin_height =
        (raster_position(tree->raster, ALONG_Y, style.high) - tree->bottom) / (double)style.bins;
    tree->arena = arena_child(panel->arena);
    tree->density = NEW(tree->arena, double, tree->height);
    tree->shade = NEW(tree->arena, float, tree->width * tree->height);
    return tree;
}

/* The pixels that the interval touches, of `size` in all. */
static PixelSpan touched(double from, double to, size_t size) {
    const double limit = (double)size;
    if (!(from < limit && to > 0))
        return (PixelSpan){0, 0};
    return (PixelSpan){from > 0 ? (size_t)from : 0, to < limit ? (size_t)ceil(to) : size};
}

static double overlap(size_t pixel, double from, double to) {
    const double low = (double)pixel, high = low + 1;
    return (to < high ? to : high) - (from > low ? from : low);
}

/* The width of a branch in pixels, which falls as their number rises. */
static double radius(const ColumnBranches *branches) {
    return 0.3 + 0.75 / sqrt((double)branches->count);
}

/* A line with round ends and soft edges. */
static void stroke(TreePlot *tree, double half_width, double x0, double y0, double x1, double y1) {
    const double reach = half_width + 0.5, dx = x1 - x0, dy = y1 - y0;
    const PixelSpan columns = touched(fmin(x0, x1) - reach, fmax(x0, x1) + reach, tree->width);
    const PixelSpan rows = touched(fmin(y0, y1) - reach, fmax(y0, y1) + reach, tree->height);
    for (size_t row = rows.first; row < rows.end; row++)
        for (size_t column = columns.first; column < columns.end; column++) {
            const double x = (double)column + 0.5 - x0, y = (double)row + 0.5 - y0;
            const double along = fmin(fmax((x * dx + y * dy) / (dx * dx + dy * dy + 1e-12), 0), 1);
            const double across = x - along * dx, up = y - along * dy;
            const double ink = reach - sqrt(across * across + up * up);
            if (ink > 0)
                raster_paint(tree->raster, (PixelSpan){column, column + 1},
                             (PixelSpan){row, row + 1}, ink);
        }
}

static double middle(const ColumnBranches *branches) {
    return (branches->left + branches->right) / 2;
}

/* Draws the half of each branch that has no line to the neighbouring column, out to `edge`. */
static void stroke_loose_ends(TreePlot *tree, ColumnBranches *branches, double edge) {
    for (size_t i = 0; i < branches->count; i++) {
        if (!branches->joined[i])
            stroke(tree, radius(branches), middle(branches), branches->heights[i], edge,
                   branches->heights[i]);
        branches->joined[i] = false;
    }
}

/* Joins branches in order, where their number stays or doubles. */
static void join(TreePlot *tree, ColumnBranches *few, ColumnBranches *many) {
    if (few->count == 0 || (many->count != few->count && many->count != 2 * few->count))
        return;
    const double reach = JOIN_REACH + 2 * fabs(middle(many) - middle(few));
    for (size_t i = 0; i < many->count; i++) {
        const size_t parent = i * few->count / many->count;
        /* A fork opens like a square root, so steeply, but evenly to both sides. */
        const double rise = many->heights[i] - few->heights[parent];
        const bool fork = many->count > few->count &&
                          fabs(rise + many->heights[i ^ 1] - few->heights[parent]) < fabs(rise) / 2;
        if (fabs(rise) > (fork ? 4 : 1) * reach)
            continue;
        stroke(tree, radius(many), middle(few), few->heights[parent], middle(many),
               many->heights[i]);
        few->joined[parent] = many->joined[i] = true;
    }
}

static void draw_branches(TreePlot *tree, ColumnBranches *now) {
    ColumnBranches *before = &tree->before;
    if (!tree->style.separate)
        join(tree, before->count < now->count ? before : now,
             before->count < now->count ? now : before);
    stroke_loose_ends(tree, before, before->right);
    stroke_loose_ends(tree, now, now->left);
    *before = *now;
}

static void add_density(TreePlot *tree, size_t bin, double density) {
    const double from = tree->bottom + (double)bin * tree->bin_height, to = from + tree->bin_height;
    const PixelSpan rows = touched(from, to, tree->height);
    for (size_t row = rows.first; row < rows.end; row++)
        tree->density[row] += density * overlap(row, from, to);
}

/* The shade saturates: 1 - exp(-density). */
static void shade_column(TreePlot *tree, double left, double right) {
    const PixelSpan columns = touched(left, right, tree->width);
    for (size_t row = 0; row < tree->height; row++) {
        if (tree->density[row] <= 0)
            continue;
        const double shade = 1 - expf((float)-tree->density[row]);
        for (size_t column = columns.first; column < columns.end; column++)
            tree->shade[column * tree->height + row] +=
                (float)(shade * overlap(column, left, right)) + FLT_MIN;
        tree->density[row] = 0;
    }
}

void tree_add(TreePlot *tree, double from, double to, const double *counts) {
    const size_t bins = tree->style.bins;
    double total = 0, roots = 0, occupied = 0;
    for (size_t bin = 0; bin < bins; bin++)
        if (counts[bin] > 0) {
            total += counts[bin];
            roots += sqrt(counts[bin]);
            occupied++;
        }
    /* Counts are taken relative to a typical occupied bin (a mean of roots, which one spike does
     * not sway), so that a band shows its structure however wide it is. A narrow one gets more ink,
     * and leads over into the branches.
     */
    const double mean = total / occupied, typical = pow(roots / occupied, 2);
    const double gain = (0.5 + 36 / (occupied * tree->bin_height)) / typical;
    const bool sparse = mean >= BRANCH_VISITS && tree->bin_height <= 4 &&
                        occupied * fmin(tree->bin_height, 1) <= MAX_DRAWN_BRANCHES;
    /* Next to a doubling the orbit settles slowly, and smears its branches. */
    const bool blurred = occupied * tree->bin_height <= MAX_BLUR;
    ColumnBranches now = {.left = raster_position(tree->raster, ALONG_X, from),
                          .right = raster_position(tree->raster, ALONG_X, to)};
    for (size_t first = 0, end = 0; first < bins; first = end + 1) {
        double sum = 0, moment = 0;
        for (end = first; end < bins && counts[end] > 0; end++) {
            sum += counts[end];
            moment += counts[end] * ((double)end + 0.5);
        }
        const bool thin = end - first <= 2 || (double)(end - first) * tree->bin_height <= 2.5;
        const bool branch =
            sparse && (thin || blurred) && sum >= mean / 2 && now.count < MAX_DRAWN_BRANCHES;
        if (branch)
            now.heights[now.count++] = tree->bottom + moment / sum * tree->bin_height;
        for (size_t bin = first; bin < end && !(branch && thin); bin++)
            add_density(tree, bin, gain * counts[bin]);
    }
    shade_column(tree, fmin(now.left, now.right), fmax(now.left, now.right));
    draw_branches(tree, &now);
}

void tree_end(TreePlot *tree) {
    draw_branches(tree, &(ColumnBranches){0});
    for (size_t row = 0; row < tree->height; row++)
        for (size_t column = 0; column < tree->width; column++) {
            const double shade = tree->shade[column * tree->height + row];
            if (shade > 0)
                raster_paint(tree->raster, (PixelSpan){column, column + 1},
                             (PixelSpan){row, row + 1}, fmax(shade, MIN_INK));
        }
    arena_free(tree->arena);
}
