/* Reading a branch set back from a result. */
#pragma once

#include "common/drawing.h"
#include "continuation/solution.h"
#include "job/analysis.h"

/* A fault in the datasets is kept in the drawing's status. */
typedef struct {
    Drawing *drawing;
    size_t points, variables, bifurcations;
    const char *swept; /* NULL if nothing is */
    Cursor *state, *real, *imaginary, *branch, *phase, *stability, *unstable, *dimension;
    Cursor *parameter, *special_kind, *special_parameter, *special_point;
} StoredBranches;

StoredBranches stored_branches_open(Drawing *drawing);
Stability stored_stability(const StoredBranches *set, size_t point);
BifurcationKind stored_kind(const StoredBranches *set, size_t bifurcation);

const char *stability_label(Stability stability);
Colour stability_colour(Stability stability);
const char *bifurcation_label(BifurcationKind kind);

/* Lays the branches, if the result has any, over a tree of this height. */
void branches_overlay(Panel *panel, Drawing *drawing, double height);

/* A panel for each of the first variables. */
void branches_draw_panels(const StoredBranches *set);

SummaryFunction branch_set_summarise;
