/* The surfaces at which a branch may meet a border: resets' conditions, and the rules' switches. */
#pragma once

#include "model/model.h"
#include "model/roundoff.h"

typedef struct {
    BoundedFormula levels; /* the conditions come first, and the arguments of floors last */
    size_t first_floor;
} Borders;

Borders borders_new(Arena *arena, const Model *model, const Formula *rules);

/* Each level's sign, or whole part. It is NaN if the errors of the inputs could change it;
 * those may be NULL. */
void borders_find_sides(double *sides, const Borders *borders, const double *inputs,
                        const double *input_errors);
