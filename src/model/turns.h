/* Formulas that take whole turns off angles, and that put them back. An angle's true value is its
 * state plus its period times a count of turns, which is in the slot `turn_slot` + its index. */
#pragma once

#include "base/grid.h"
#include "model/model.h"

/* An angle that has made this many turns has lost ten bits. Short runs stay within it, and so keep
 * the bits of the model as it is written. */
#define LONG_SPIN 1024.0

/* Reduces a map's `next` values in place, and gives the `turns` that go with them: NO_NODE where
 * none are counted. An angle is left alone while it is within `free_turns` of its initial size. */
void turns_reduce_step(Node *next, Node *turns, const Model *model, size_t turn_slot);

/* For each variable: whether it is reduced, and a shift by `turns` periods would change the node.
 */
bool *turns_read_by(Arena *arena, const Model *model, const Grid *grid, Node node, double turns);

/* The node, made to read the true value of each reduced angle that it is not periodic in. */
Node turns_restored(const Model *model, const Grid *grid, Node node, size_t turn_slot);

/* Makes a map count its turns if the node needs them. */
void turns_count_for(Model *model, const Grid *grid, Node node);

/* The angle, brought into one turn from `from`. */
Node turns_wrapped(const Model *model, size_t variable, Node from);
