/* Finds the removable singularities of a formula, and the windows around them in which doubles lose
 * their digits: where a zero meets a pole, as in u / (1 - exp(-u)), or two poles meet, as in
 * 1/tanh(u) - 1/u. A window is drawn by pure numbers, so it does not depend on the units. */
#pragma once

#include "model/hazard.h"

/* Also sets each step's `cause`. */
WindowList cancellation_find(Arena *arena, const Formula *formula, Traits *traits);
