/* The search for each point's period and regime.
 *
 * The orbit runs on with one tangent, and is probed a few times on the way. A probe that nearly
 * closes is handed to Newton's method, and the lane retires if that gives a stable cycle which the
 * orbit has reached. The lanes that are left at the end get a closer look. */
#pragma once

#include "common/setup.h"
#include "dynamics/cycle.h"
#include "dynamics/regime.h"
#include "dynamics/rest.h"
#include "dynamics/spectrum.h"
#include "dynamics/trace.h"
#include "period/thresholds.h"

typedef struct {
    Setup setup;
    size_t longest; /* period */
    const Kernel *recorder;
    const Scheme *tangent_scheme, *monodromy_scheme;
    bool can_be_quasiperiodic;
    GridSweep sweep;
    Column period, regime, multiplier, period_time, covered, points;
} PeriodPlan;

typedef struct {
    Closure closure;
    Row resolution; /* the least distance between returns that means anything */
    Row growth[2];  /* ln of the tangent's growth in the second quarter, and in the second half */
    Row halfway_width;
    Row covered[2]; /* in each lane's last probe */
    Row period, regime, multiplier, period_time;
    Row allowed_miss; /* by which an orbit may miss repeating its accepted cycle */

    const PeriodPlan *plan;
    Block *block;
    Trace *trace;
    Cycles *cycles;
    Spectrum *spectrum;
    Rest rest;
    LaneState before_probe;
    BlockTrial *trial;
    Row *distances, *spare;
} PeriodSearch;

/* A GridSweep's two functions, with the PeriodPlan as its context. */
void *search_open(void *context, Block *block, Arena *arena);
void search_measure(void *worker, const BlockOutput *output);

/* probe.c */

/* Traces the active lanes, and finds how nearly they close. */
void probe_closure(PeriodSearch *search, size_t longest);

/* Refines the closures that miss by no more than `gate`, from the start of the trace. */
void probe_refine(PeriodSearch *search, const double *gate, int max_iterations);

/* Retires a lane with the cycle that was last refined, which its orbit repeats to within `miss`. */
void probe_accept(PeriodSearch *search, size_t lane, double miss);

/* The widest extent of the last trace, in the variables' own units. */
double probe_width(const PeriodSearch *search, size_t lane);

/* slow.c: orbits that are still on their way to a cycle or to rest. These move the block. */
void slow_find_cycles(PeriodSearch *search);
void slow_find_rest(PeriodSearch *search);
void slow_watch_forced_cycles(PeriodSearch *search);

/* aperiodic.c: gives the lanes that are left a regime. */
void classify_aperiodic(PeriodSearch *search, const double *final_width);

SummaryFunction period_summarise;
DrawFunction period_draw;
