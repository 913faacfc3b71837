/* A look at the attractor over many values of the parameter, in double precision. It gives the
 * stable cycles that the search for a cascade starts from, and the trees of the figure. */
#pragma once

#include "dynamics/trace.h"
#include "feigenbaum/cascade.h"

/* What a scan is run on. */
typedef struct {
    const System *system;
    const Kernel *recorder;
    Formula shown;          /* the quantity that the tree shows */
    double transient, time; /* iterations, or model time */
    size_t samples, longest_period;
} Scanner;

/* The orbit at one value. Its points are a map's iterates or a flow's returns. */
typedef struct {
    double parameter;
    PointStatus status;
    size_t sample_count, state_count;
    double *samples; /* of the shown quantity */
    double *states;  /* the last points, the latest first */
    double *scales;
    FlowPace pace;
    bool exact;    /* it repeats to round-off */
    size_t period; /* that the orbit is closing in on, or 0; set by scan_find_periods */
} Sounding;

typedef struct {
    size_t count, variables;
    bool jitters; /* fixed steps meet a section at a new phase each time, with a new error */
    Sounding *soundings;
} Scan;

/* Orbits begin at `start`, or at the model's initial state if that is NULL. */
fg_status scan_run(Scan *scan, const Scanner *scanner, Axis axis, const double *start, Arena *arena,
                   Workforce *workforce, Diagnostic *diagnostic);

void scan_find_periods(Scan *scan, Arena *arena);

/* Gives the goal its seeds: the cycles of its period times a power of two. The scales and the pace
 * are taken over those, or over all the orbits if there are none. */
void scan_sow(Goal *goal, double *scales, FlowPace *pace, const Scan *scan, Arena *arena);

/* Replaces the seeds by every orbit with every period up to `longest` that grows from
 * the goal's. */
void scan_sow_blindly(Goal *goal, const Scan *scan, size_t longest, Arena *arena);

/* What the orbits do over the range, in words. It confirms each period, or sets it to 0. */
const char *scan_census(Scan *scan, MapFamily *family, size_t goal_period, Arena *arena);

/* Adds histograms of the samples as `name`[along, `bin_name`]. If the first orbit goes round
 * several `branches`, they cover only the widest. */
void scan_record(Layout *layout, const Scan *scan, size_t branches, DimensionId along,
                 const char *name, const char *bin_name);
