/* How much of a flow's motion its stored points show. A variable's path, the sum of the sizes of
 * its changes, is measured along the solver's steps and along the stored points. Points that are
 * too far apart cut corners, so theirs is shorter. */
#pragma once

#include "dynamics/block.h"
#include "solver/integrator.h"

/* Three points in each turn of a sine show 0.83 of its path. */
#define LEAST_SHOWN_SHARE 0.75

typedef struct {
    const Block *block;
    Row *stepped, *size;         /* each variable's path along the steps, and its largest size */
    Row *shown, *longest, *last; /* along the points: the path, its longest piece, and its end */
} PathLengths;

PathLengths path_lengths_new(Arena *arena, const Block *block);

/* Starts at the block's present state. */
void path_lengths_begin(const PathLengths *paths);
void path_lengths_add_step(const PathLengths *paths, const Integrator *it);
void path_lengths_add_point(const PathLengths *paths, size_t lane, const double *state);

/* The least share of any variable's path that the points show, or 0 if all the motion falls between
 * two of them. */
double path_lengths_shown_share(const PathLengths *paths, size_t lane);
