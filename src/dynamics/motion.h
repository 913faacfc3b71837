/* Moving a block forward, and ending the lanes that escape or fail on the way. */
#pragma once

#include "dynamics/block.h"

/* Moves the active lanes on by `duration`, which a fixed step rounds up to whole steps. For an
 * adaptive solver every duration is in the lanes' own time_unit. */
void motion_advance(Block *block, double duration);

/* Moves the active lanes of a flow, with the scheme's tangents, to exactly these times. */
void motion_advance_until(Block *block, const Scheme *scheme, const double *until);

/* The times that motion_advance would end at. */
void motion_goal(double *until, const Block *block, double duration);

/* Step by step, for a flow. motion_begin comes first whenever the state was moved by other means.
 * motion_step is integrator_step, and afterwards `moved` leaves out the lanes that failed. */
Integrator *motion_begin(Block *block, const Scheme *scheme);
bool motion_step(Block *block, Integrator *integrator, const double *until);

/* Applies the resets that fire at the very start, which the first step would otherwise do. */
void motion_reset_start(Block *block);

/* Many steps in one call, where system_leaps. `kernel` is a scheme's step or a recorder, or NULL to
 * pass the time alone. A lane that leaves its bound is only noticed by motion_check, which looks at
 * the `steps` since motion_mark. For a flow, motion_begin comes first. */
void motion_mark(Block *block);
void motion_leap(Block *block, const Kernel *kernel, Row *outputs, size_t steps);
void motion_check(Block *block, size_t steps);

/* Marks the active lanes whose variables have the very bits of `earlier`. Unless the system is
 * forced, they will go on repeating what they did since. Returns whether all have. */
bool motion_find_returned(double *returned, const Block *block, Row *earlier);

/* Ends a lane as escaped or undefined, by its first state that is out of bounds, whose variables
 * are `stride` doubles apart. */
void motion_end_stray(Block *block, size_t lane, double time, const double *state, size_t stride);

/* Tells a flow's clock that the caller has put the time and state back by `steps`. */
void motion_rewind(Block *block, size_t steps);

/* The whole steps in `duration`, where system_leaps. */
size_t motion_step_count(const Block *block, double duration);

/* duration / step, rounded up unless it is whole but for round-off. */
double motion_whole_steps(double duration, double step);
