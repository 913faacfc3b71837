/* What an analysis is to the rest of feigen. */
#pragma once

#include "base/summary.h"
#include "job/settings.h"
#include "model/model.h"
#include "sweep/sweep.h"

typedef struct Figure Figure;

/* A job on its way to a result. */
typedef struct {
    Arena *arena;
    Settings *settings;
    Model *model; /* with --set applied; NULL if the analysis needs none and none was given */
    Grid grid;
    size_t threads; /* 0 for OpenMP's own number */
    const Reporter *reporter;
    Layout layout;
    Work work;
    const char *engine; /* the one that its kernels run on, if it has any */
    void *state;        /* the analysis's own, from `check` on */
} Plan;

/* Takes the model's suggestion for an option that the job leaves out. */
fg_status setup_adopt(Plan *plan, OptionId option, Diagnostic *diagnostic);

/* Both read nothing but the result. */
typedef fg_status SummaryFunction(Summary *summary, const Result *result, Arena *arena,
                                  Diagnostic *diagnostic);
typedef fg_status DrawFunction(Figure *figure, const Result *result, Arena *arena,
                               Diagnostic *diagnostic);

/* What an analysis needs of angles, clocks and drives; see inference.h. */
typedef enum {
    INFER_NOTHING,
    INFER_FOR_TRAJECTORY, /* which is stored as it is written */
    INFER_FOR_ROOTS,
    INFER_FOR_EXPONENTS,
    INFER_FOR_RETURNS, /* a flow is sampled even if nobody says how */
    INFER_FOR_CASCADE  /* the same, but a map may not read the time */
} InferenceUse;

typedef struct {
    const char *name, *purpose;
    const char *examples; /* command lines for --help, one on each line */
    OptionSet options;
    InferenceUse inference;
    bool model_optional;
    bool sweeps_by_default; /* takes the model's `#: sweep` when no --sweep is given */
    size_t axis_points;     /* COUNT for a lone --sweep that leaves it out; 0 for the usual */

    /* Resolves the defaults and refuses what cannot be run. It computes nothing. */
    fg_status (*check)(Plan *plan, Diagnostic *diagnostic);

    /* Fills in the layout, and the work that fills the layout. An analysis over the grid starts
     * with layout_grid. One that is no sweep computes here, and gives its datasets their data. */
    fg_status (*prepare)(Plan *plan, Diagnostic *diagnostic);

    /* Optional. Its context is the plan's `state`. `reduced_names` lists the dimensions and
     * datasets that it may add, split by spaces, so that swept axes keep clear of them. */
    Reduction *reduce;
    const char *reduced_names;

    SummaryFunction *summarise;
    DrawFunction *draw;
} Analysis;

static inline bool analysis_takes(const Analysis *analysis, OptionId option) {
    return !option_is_stored(option) || option == OPTION_INFER || (analysis->options >> option & 1);
}

/* Defined in analyses/registry.c. The list ends with NULL. */
extern const Analysis *const analysis_registry[];

fg_status analysis_find(const Analysis **analysis, Arena *arena, const char *name,
                        Diagnostic *diagnostic);
