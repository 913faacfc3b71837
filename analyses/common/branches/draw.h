/* Branches against the swept parameter. */
#pragma once

#include "common/branches/stored.h"

/* One quantity at every point: element `point * stride + offset` of a dataset. */
typedef struct {
    Cursor *values;
    size_t stride, offset;
    double max_jump; /* a larger change, as when an angle wraps, breaks the line */
} Ordinate;

/* With their bifurcation points. */
void branches_draw(Panel *panel, const StoredBranches *set, Ordinate ordinate, bool with_legend);

/* A panel for each of the first variables. */
void branches_draw_panels(const StoredBranches *set);
