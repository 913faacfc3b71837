/* Summaries and figures of stored equilibria. */
#pragma once

#include "base/summary.h"
#include "common/drawing.h"
#include "equilibria/equilibrium.h"

/* The datasets that atlas_record wrote. A fault in them is kept in the drawing's status. */
typedef struct {
    Drawing *drawing;
    size_t points, variables, specials;
    const char *swept; /* NULL if nothing is */
    Cursor *state, *real, *imaginary, *branch, *phase, *stability, *unstable, *freedom;
    Cursor *parameter, *special_kind, *special_parameter, *special_point;
} StoredAtlas;

StoredAtlas stored_atlas_open(Drawing *drawing);
Stability stored_stability(const StoredAtlas *atlas, size_t point);
SpecialKind stored_special_kind(const StoredAtlas *atlas, size_t special);

const char *stability_label(Stability stability);
Colour stability_colour(Stability stability);
const char *special_label(SpecialKind kind);

/* "Equilibria", "Fixed points" or "Cycles of period 3". */
const char *atlas_subject(const Result *result, Arena *arena);

fg_status equilibria_summarise(Summary *summary, const Result *result, Arena *arena,
                               Diagnostic *diagnostic);
fg_status equilibria_draw(Figure *figure, const Result *result, Arena *arena,
                          Diagnostic *diagnostic);

/* One quantity at every point: element `point * stride + offset` of a dataset. */
typedef struct {
    Cursor *values;
    size_t stride, offset;
    double leap; /* a change larger than this, as when an angle wraps, breaks the line */
} Ordinate;

/* Draws the branches against the parameter, with their special points. */
void branches_draw(Panel *panel, const StoredAtlas *atlas, Ordinate ordinate, bool with_legend);
void branches_draw_panels(const StoredAtlas *atlas);
