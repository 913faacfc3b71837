/* The sizes that stand in for a block's units: what its variables are measured against, how its
 * tangents' components are weighed, and how large a state may get. */
#pragma once

#include "dynamics/block.h"

/* Takes the active lanes' present state into each variable's peak. */
void units_note_state(Block *block);

/* A variable's peak, or an angle's period. It is 0 for one that has never moved from 0. */
double units_typical_size(const Block *block, size_t variable, size_t lane);

/* Sets the active lanes' inverse_units from the peaks. They are powers of 2, and are all 1 unless
 * the variables differ in size so much that Gram-Schmidt would lose the small ones. */
void units_choose(Block *block);

/* Multiplies `count` vectors by the inverse units, or undoes that. */
void units_remove(const Block *block, Row *vectors, size_t count);
void units_restore(const Block *block, Row *vectors, size_t count);
