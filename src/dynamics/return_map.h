/* The return map of a flow to its section or strobe, or of one step of its solver, with its
 * Jacobian. It shoots in one lane of a block. The system's first axis is the parameter, and its
 * kernels have been built with a tangent for each variable. */
#pragma once

#include "dynamics/observer.h"
#include "dynamics/returns.h"

/* The times between returns that orbits were seen to take. */
typedef struct {
    double shortest, longest;
} ReturnTimes;

typedef struct {
    double parameter, *point; /* set by the caller */
    double *jacobian;         /* by columns, since return_map_begin */
    Block *block;

    const Scheme *with_tangents;
    Returns returns;
    Observer geometry; /* the velocity, then the normal of the section */
    Formula geometry_formula;
    ReturnTimes times;
    Grid grid; /* of one point, at `parameter` */
    double *end, end_time;
    double elapsed; /* since return_map_begin */
    bool returned;
    bool at_switch, ends_at_reset; /* of `end` */
    bool at_reset;                 /* of the point, as far as the last return tells */
} ReturnMap;

ReturnMap *return_map_new(Arena *arena, System *system, ReturnTimes times);

/* Sets the Jacobian to the identity, and the elapsed time to 0. */
void return_map_begin(ReturnMap *map);

/* Moves the point on by one return. Returns false if there is none. Each is integrated afresh, so
 * that n of them are one map applied n times, whatever the solver's error. */
bool return_map_apply(ReturnMap *map, bool with_jacobian);

/* How many switches the orbit of the point passes in this time. */
size_t return_map_count_switches(ReturnMap *map, double duration);

/* The error of a return, over the scales: the most seen as the point moves on by `returns`. */
double return_map_noise(ReturnMap *map, const double *scales, size_t returns);
