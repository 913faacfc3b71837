/* Variables that get too small to follow: for a double, or for an absolute tolerance from the user.
 */
#pragma once

#include "solver/tolerance.h"

/* A variable that stays below this many absolute tolerances has fewer than three sure digits. */
#define SWAMPED_SIZE 1e3

/* A variable within this factor of the held size is watched. None falls so far between two reviews.
 */
#define NEAR_UNDERFLOW 1e30

/* `is_singular` says that a rule is 0 / 0 or worse where all the variables are 0. */
double swamping_held_size(double spread, bool is_singular);

/* A variable that would underflow would lose its sign, or stay at 0 for ever. It is held just above
 * instead. This mends the `end` of an attempt. */
void swamping_prevent_underflow(const Tolerances *tolerances, Row *end);

/* Returns whether a population that was held has come back, and so too soon. */
bool swamping_watch_underflow(const Tolerances *tolerances, size_t lane);

void swamping_watch_atol(const Tolerances *tolerances, double atol, size_t lane);

/* The first variable, from 1, that is hidden by an absolute tolerance from the user, or has dipped
 * below that or the range of doubles and come back or `failed`. It is 0 if there is none. */
size_t swamping_first_variable(const Tolerances *tolerances, const SolverChoice *choice,
                               size_t lane, bool failed);
