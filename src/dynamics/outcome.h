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
