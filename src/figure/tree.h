/* A bifurcation diagram, drawn from one histogram for each value of the parameter.
 * Periodic branches become dark, connected lines; chaotic bands are shaded by their density. */
#pragma once

#include "figure/figure.h"

typedef struct TreePlot TreePlot;

enum { TREE_INK = 0x0a1430 };

typedef struct {
    size_t bins;
    double low, high; /* the outer edges of the even bins */
    Colour ink;
    const char *label; /* for the legend, or NULL */
    bool separate;     /* the columns are no neighbours, so branches are not joined */
} TreeStyle;

/* The panel's x and y must have given ranges, and y must be linear. Trees may share a panel. */
TreePlot *tree_begin(Panel *panel, TreeStyle style);

/* The next column, which covers x between `from` and `to`, and its count in each bin. */
void tree_add(TreePlot *tree, double from, double to, const double *counts);

void tree_end(TreePlot *tree);
