/* The right-hand side, as the methods evaluate it. */
#include "solver/integrator.h"

#include <string.h>

void integrator_slope(Integrator *integrator, Row *slope) {
    kernel_run(integrator->scheme->slope, integrator->inputs.frame, slope, 1, integrator->lanes);
}

void integrator_stage(Integrator *integrator, const double *time, Row *state) {
    memcpy(integrator->stage_time, time, sizeof(Row));
    rows_copy(integrator->stage, state, integrator->scheme->width, integrator->lanes);
}
