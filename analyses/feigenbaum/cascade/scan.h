/* A look at the attractor over many values of the parameter, in double precision. It gives the
 * stable cycles that the search for a cascade starts from, and the trees of the figure. */
#pragma once

#include "continuation/precise/family.h"
#include "dynamics/pace.h"
#include "dynamics/trace.h"
#include "feigenbaum/parallel.h"

/* What a scan is run on. */
typedef struct {
    const System *system;
    const Kernel *recorder;
    Formula shown;          /* the quantity that the tree shows */
    Durations durations;    /* iterations, or model time */
    double extra_transient; /* in the same unit as the time */
    size_t samples, longest_period;
    const double *start; /* of the orbits; NULL for the model's initial state */
    Parallel *parallel;
} ScanSetup;

/* The orbit at one value. Its points are a map's iterates or a flow's returns. */
typedef struct {
    double parameter;
    PointStatus status;
    size_t sample_count, state_count;
    double *samples; /* of the shown quantity */
    double *states;  /* the last points, the latest first */
    double *scales;
    double *angle_periods; /* infinite for a variable that is no angle */
    ReturnTimes times;
    bool exact;    /* it repeats to round-off */
    size_t period; /* that the orbit is closing in on, or 0; set by seeds_find_periods */
} ScanPoint;

typedef struct {
    size_t count, variables, longest_period;
    bool jitters; /* fixed steps meet a section at a new phase each time, with a new error */
    ScanPoint *points;
} Scan;

fg_status scan_run(Scan *scan, const ScanSetup *setup, Axis axis, Arena *arena,
                   Diagnostic *diagnostic);

/* Adds histograms of the samples as `name`[along, `bin_name`]. If the first orbit goes round
 * several `branches`, they cover only the widest. */
void scan_record(Layout *layout, const Scan *scan, size_t branches, DimensionId along,
                 const char *name, const char *bin_name);
