/* Gathers each lane's points, and writes them to the result in runs, so that an orbit may be of any
 * length. */
#pragma once

#include "dynamics/observer.h"
#include "dynamics/survey.h"

/* A point is the time, the state, then the observed values. A part is a slice of that. */
typedef struct {
    Column column;
    size_t offset, width;
} LogPart;

typedef struct {
    size_t length; /* the points that the result has room for */
    Formula observed;
    bool wraps; /* angles are stored within one turn */
    LIST(LogPart) parts;
} LogPlan;

typedef struct {
    const LogPlan *plan;
    const Sheet *sheet;
    Observer observer;
    size_t width, capacity;
    double *points; /* `capacity` for each lane */
    size_t count[LANES], written[LANES];
} Logbook;

Logbook *logbook_new(Arena *arena, const LogPlan *plan, const Block *block, size_t most_lanes);
void logbook_begin(Logbook *logbook, const Sheet *sheet);
void logbook_add(Logbook *logbook, size_t lane, double time, const double *state);

/* Writes what is left, and NaN where an orbit ended early. */
void logbook_end(Logbook *logbook);
