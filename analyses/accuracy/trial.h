/* One solver at one step or tolerance, measured against the truth. */
#pragma once

#include "accuracy/truth.h"

/* Time is cut into spans for the error's history. The first span is the start alone. */
enum { HISTORY_POINTS = 257, MAX_DRAWN_VARIABLES = 3 };

typedef struct {
    size_t solver;
    double setting; /* the step or the tolerance */

    PointStatus status;
    double error, final_error, local_error, drift, evaluations, seconds;
    double history[HISTORY_POINTS]; /* the largest error in each span; NaN if no step ends there */
    double times[HISTORY_POINTS];   /* the last step in each span */
    double states[HISTORY_POINTS][MAX_DRAWN_VARIABLES];
} Trial;

typedef struct {
    double start, end;
    double atol; /* 0 for a thousandth of each relative tolerance, of each variable's scale */
    Truth truth;
    Formula conserved;
    LIST(System *) systems; /* one for each solver */
    LIST(Trial) trials;
} Trials;

/* An item is a trial. */
Work trials_work(Trials *trials);
