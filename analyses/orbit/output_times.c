#include "orbit/output_times.h"

#include "solver/integrator.h"

/* An end that a step misses only by round-off is that step's, as it is for the integrator. */
OutputTimes output_times_new(double first, double duration, double spacing) {
    const double slack = integrator_slack(spacing, first + duration);
    const double intervals = fmax(ceil((duration - slack) / spacing), 1);
    return (OutputTimes){first, spacing, first + duration, (size_t)intervals + 1};
}
