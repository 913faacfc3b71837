/* A flow as a map: the points at which the system's sampling meets it. */
#pragma once

#include "dynamics/crossing.h"

typedef struct {
    /* Returning false ends that lane's run early. */
    bool (*visit)(void *context, size_t lane, double time, const double *state);
    void *context;
} Visitor;

typedef struct {
    Block *block;
    Crossings *crossings; /* NULL for a strobe */
    double *state;
} Returns;

Returns returns_new(Arena *arena, Block *block);

/* Comes first whenever the state was moved by other means. */
void returns_begin(const Returns *returns);

/* Moves the active lanes on by `duration`, and visits each return. A strobe stops at its last
 * flash in that time. */
void returns_follow(const Returns *returns, double duration, Visitor visitor);
