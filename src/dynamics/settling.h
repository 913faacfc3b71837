/* Whether a flow has settled, and how long its slowest turn takes. Each lane is watched over
 * windows of time that double, and each variable's extent is compared with that in the window
 * before. */
#pragma once

#include "dynamics/rest.h"

#define CHEAP_WINDOW 1000.0 /* steps */
#define DEEPEST_REST 1e-45  /* of its peak: below that a variable is taken to fall for ever */

/* In order of how far the flow is from having settled. */
typedef enum {
    MOTION_STILL,
    MOTION_RECURRENT,
    MOTION_DRIFTING, /* it goes round and round, but its extent is on the move */
    MOTION_SLOW      /* a variable has not been round often enough to tell */
} Motion;

typedef struct {
    Motion motion;
    double turn; /* the longest of the variables that go round; 0 if none does */
    bool falls;  /* a tiny variable may yet stop short of 0, and costs few steps to follow */
} WindowVerdict;

typedef struct VariableWindow VariableWindow;

typedef struct {
    Block *block;
    Rest rest;
    VariableWindow *variables;
    double *middle;
} Settling;

Settling settling_new(Arena *arena, Block *block);

/* Opens the first window, at the present state. */
void settling_begin(const Settling *settling);
void settling_add_step(const Settling *settling, const Integrator *integrator);

void settling_add_rows(LaneRows *rows, const Settling *settling);

/* Closes a lane's window, and opens its next. */
WindowVerdict settling_judge(const Settling *settling, size_t lane, double duration, double steps);
