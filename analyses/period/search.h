/* The search for each point's period and regime.
 *
 * The orbit is probed a few times on its way, and a tangent tells chaos. A probe that nearly closes
 * is handed to Newton's method, and the lane retires if that gives a stable cycle which the orbit
 * has reached. The lanes that are left at the end get a closer look. */
#pragma once

#include "common/own_scales.h"
#include "dynamics/averages.h"
#include "dynamics/cycle.h"
#include "dynamics/observer.h"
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
    bool has_jumps, can_be_quasiperiodic;
    Formula drive_periods;
    GridSweep sweep;
    Column period, regime, multiplier, period_time, cause, long_period, covered, points;
    PaceColumns pace;
} PeriodPlan;

typedef struct {
    Closure closure;
    Row resolution;  /* the least distance between returns that means anything */
    Row growth[2];   /* ln of the tangent's growth in its last two stretches */
    Row widening;    /* the most by which any variable's extent grew up to the last probe */
    Row on_unstable; /* the probes in a row that found the orbit on an unstable cycle */
    Row confined;    /* retired as chaotic, but where something unstable could hold it */
    Row covered[2];  /* in each lane's last probe */
    Row period, regime, multiplier, period_time, cause, long_period;
    Row doubtful;     /* an accepted cycle that may be a shorter one, gone round several times */
    Row allowed_miss; /* by which an orbit may miss repeating its accepted cycle */

    bool allows_for_spikes; /* in the resolution of fixed steps */
    const PeriodPlan *plan;
    Block *block;
    Pace *pace;
    Trace *trace;
    Cycles *cycles;
    Spectrum *spectrum;
    Rest rest;
    Observer drive; /* of the plan's drive_periods */
    LaneState before_probe, before_span;
    BlockTrial *trial, *inner_trial;
    Row *distances;
    Row *widths; /* each variable's greatest extent in any probe so far */
    LaneState doubtful_start;
    OrbitSeries *series;
    Averages averages[LANES];
    Recurrence recurrences[LANES];
} PeriodSearch;

/* A GridSweep's two functions, with the PeriodPlan as its context. */
void *search_open(void *context, Block *block, Arena *arena);
void search_measure(void *worker, const BlockOutput *output);

/* probe.c */

/* Traces the active lanes, and finds how nearly they close. */
void probe_closure(PeriodSearch *search, size_t longest, double duration);

/* The same, but an adaptive solver stops each lane as it closes. Notes what the lanes covered. */
void probe_until_closed(PeriodSearch *search, size_t longest, double duration);

/* Refines the closures that miss by no more than `gate`, from the start of the trace. */
void probe_refine(PeriodSearch *search, const double *gate, int max_iterations);

/* Takes the cycle that was last refined as the lane's result. */
void probe_record(PeriodSearch *search, size_t lane);

/* Retires a lane with that cycle, which its orbit repeats to within `miss`. */
void probe_accept(PeriodSearch *search, size_t lane, double miss);

/* Retires a lane that sits on something unstable. */
void probe_collapse(PeriodSearch *search, size_t lane, double multiplier);

/* Accepts the stable cycles that the last closure shows the orbit to have reached. */
void probe_settle(PeriodSearch *search);

/* The same, but leaves a neutral or unstable cycle for later. */
void probe_settle_stable(PeriodSearch *search);

/* How far off an accepted cycle's points may be, over the scales. */
double probe_uncertainty(const PeriodSearch *search, size_t lane);

/* early.c: a PaceWatcher's look, with the search as its context; and for a forced flow, the periods
 * of its drive's waves, of which one is NaN if the time enters in another way. */
void early_look(void *context, const double *offered);
Formula early_drive_periods(const System *system);

/* least_period.c: gives each doubtful cycle its least period. */
void least_period_find(PeriodSearch *search);

/* slow.c: orbits that are still on their way to a cycle or to rest. These move the block. */
void slow_find_cycles(PeriodSearch *search);
void slow_find_rest(PeriodSearch *search);
void slow_watch_forced_cycles(PeriodSearch *search);

/* aperiodic.c: follows the lanes that retired undecided, for a regime or else a cause. */
void classify_aperiodic(PeriodSearch *search);

/* Of lanes that retired as chaotic, collapses those whose orbit is regular, and so unstable. */
void classify_confined(PeriodSearch *search, const double *confined);

/* causes.c: for a result that has the dataset `cause`, of `points` in all its passes. */
fg_status causes_summarise(Summary *summary, const Result *result, size_t points, Arena *arena,
                           Diagnostic *diagnostic);

SummaryFunction period_summarise;
DrawFunction period_draw;
