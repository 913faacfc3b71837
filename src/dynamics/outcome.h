/* How a point's run ended, and what its orbit does. The values are stored in result files. */
#pragma once

typedef enum {
    POINT_OK,
    POINT_ESCAPED,
    POINT_UNDEFINED,
    POINT_COLLAPSED,
    POINT_NO_CROSSING,
    POINT_SOLVER_FAILED,
    POINT_STATUS_COUNT
} PointStatus;
#define POINT_STATUS_MEANINGS "ok escaped undefined collapsed no_crossing solver_failed"

typedef enum {
    REGIME_UNDECIDED,
    REGIME_EQUILIBRIUM,
    REGIME_PERIODIC,
    REGIME_QUASIPERIODIC,
    REGIME_CHAOTIC,
    REGIME_ESCAPED,
    REGIME_COUNT
} Regime;
#define REGIME_MEANINGS "undecided equilibrium periodic quasiperiodic chaotic escaped"

/* Why a regime is undecided. */
typedef enum {
    CAUSE_NONE,
    CAUSE_LONG_CYCLE,
    CAUSE_SETTLING,
    CAUSE_DRIFTING,
    CAUSE_DOUBLING,
    CAUSE_WEAK_GROWTH,
    CAUSE_IRREGULAR,
    CAUSE_FEW_RETURNS,
    CAUSE_COUNT
} Cause;
#define CAUSE_MEANINGS \
    "none long_cycle settling drifting doubling weak_growth irregular few_returns"
