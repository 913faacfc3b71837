/* How a formula changes when the time or a variable is shifted.
 *
 * Each step is taken as a linear form in those coordinates, with slopes that read parameters only,
 * plus a periodic rest. sin, cos and tan of a linear form are waves with no slope. Its floor is a
 * wave that keeps the slope, so the slopes cancel in every spelling of mod. Any other use of a
 * slope makes its coordinate aperiodic. So a shift by a common multiple of a coordinate's waves
 * changes each root by its slope times the shift. */
#pragma once

#include "model/model.h"

enum { TIME_COORDINATE = 0 }; /* variable i is coordinate 1 + i */

typedef struct {
    size_t coordinate;
    Node slope;
} LinearTerm;

typedef struct {
    size_t count;
    LinearTerm *terms; /* in the order of their coordinates */
} LinearForm;

typedef struct {
    size_t step, coordinate;
    Node period; /* of either sign */
} Wave;

typedef struct {
    Formula formula;
    LinearForm *forms;  /* for each step */
    bool *is_aperiodic; /* for each coordinate */
    LIST(Wave) waves;   /* in the order of their steps */
} Periodicity;

Periodicity periodicity_of(Arena *arena, const Model *model, Formula formula);

static inline LinearForm periodicity_root(const Periodicity *periodicity, size_t root) {
    return periodicity->forms[periodicity->formula.roots[root]];
}

/* NO_NODE if the form does not hold the coordinate. */
Node linear_slope(LinearForm form, size_t coordinate);
