/* The thresholds behind a period. Those behind the other regimes are in dynamics/regime.
 *
 * Distances between returns are over the variables' scales. A resolution is the least such distance
 * that means anything. */
#pragma once

#define MAP_RESOLUTION 1e-9        /* round-off, magnified by a long and barely stable cycle */
#define RESOLUTION_PER_RTOL 1000.0 /* a solver's error over a turn, in units of that of a step */
#define MIN_FIXED_RESOLUTION 1e-7  /* for crossings that are interpolated within a fixed step */
#define MAX_RESOLUTION 1e-3        /* any coarser, and a doubled cycle would pass for its parent */

/* A period is taken if it misses by no more than this many times the best of any period. */
#define AS_GOOD 4.0

/* These are in resolutions. */
#define REACHED 30.0   /* an orbit this near to a solved cycle has reached it */
#define DISTINCT 100.0 /* a shorter period must miss by more, or it may be the true one */
#define RECLOSED 10.0  /* the most by which an orbit that starts on a solved cycle misses it */
#define NOISE_BAND 1e3 /* the width below which an orbit's extent is only noise */

/* A variable that grows by this factor in a period is not held on the cycle, however tiny it is. */
#define LEAVING_GROWTH 1.01

/* For Newton's method, a variable that keeps its sign is scaled by at most this times its size. */
#define DIP_SCALE 1e3
#define LEAST_SCALE 1e-150 /* whose square is still a double */

/* An orbit that misses by more is too far from any cycle for Newton's method. */
#define MAX_MISS 0.1

/* A forced map's cycle is withdrawn if it later misses by this many times its first miss. */
#define MAX_MISS_GROWTH 10.0

/* A flow's multiplier is good to about the root of --rtol at worst: one part in this many. */
#define FLOW_MULTIPLIER_STEPS 1e4

enum { NEAR_ITERATIONS = 6, FAR_ITERATIONS = 40 }; /* of Newton's method */

/* Most cycles have no longer a period, and a probe this short finds them for less. */
enum { SHORT_PROBE = 8 };
