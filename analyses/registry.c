#include "job/analysis.h"

extern const Analysis bifurcation_analysis, period_analysis, lyapunov_analysis, orbit_analysis,
    accuracy_analysis, feigenbaum_analysis, equilibria_analysis;

const Analysis *const analysis_registry[] = {
    &bifurcation_analysis, &period_analysis,   &lyapunov_analysis,   &feigenbaum_analysis,
    &orbit_analysis,       &accuracy_analysis, &equilibria_analysis, NULL};
