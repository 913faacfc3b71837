#include "solver/attempt.h"
#include "solver/norm.h"

#include <math.h>

static Combination increments_times(const Integrator *it, const double *weights, size_t count) {
    return (Combination){weights, it->increments, count, it->scheme->width};
}

LANE_KERNEL static void add_time_term(Row *increment, const Integrator *it, double d) {
    Row *by_time = it->jacobian + sparsity_count(&it->scheme->pattern);
    for (size_t i = 0; i < it->scheme->width; i++)
        EACH_LANE(lane, it->lanes)
            increment[i][lane] = fma(d * it->step[lane], by_time[i][lane], increment[i][lane]);
}

/* The largest row of sum_j |J_ij J_ji| stands for rho^2; the variables' units cancel in it. */
LANE_KERNEL static void find_squared_rate(Integrator *it) {
    const Sparsity *pattern = &it->scheme->pattern;
    row_fill(it->squared_rate, 0);
    for (size_t i = 0; i < it->scheme->variables; i++) {
        Row sum = {0};
        for (size_t entry = pattern->starts[i]; entry < pattern->starts[i + 1]; entry++) {
            const uint32_t across = sparsity_find(pattern, pattern->columns[entry], i);
            if (across != NO_ENTRY)
                EACH_LANE(lane, it->lanes)
                    sum[lane] += fabs(it->jacobian[entry][lane] * it->jacobian[across][lane]);
        }
        EACH_LANE(lane, it->lanes)
            it->squared_rate[lane] = greater(sum[lane], it->squared_rate[lane]);
    }
}

void rosenbrock_attempt(Integrator *it) {
    const double *mask = it->used_stiff;
    const RosenbrockTable *table = it->scheme->choice.method->rosenbrock;
    const size_t width = it->scheme->width, lanes = it->lanes;
    Row rate, shift, error;
    EACH_LANE(lane, lanes) {
        rate[lane] = 1 / it->step[lane];
        shift[lane] = rate[lane] * (1 / table->gamma);
    }
    integrator_stage(it, it->start_time, it->state);
    shifted_factor(it, shift);

    Row *increment = it->increments;
    for (size_t stage = 0; stage < ROSENBROCK_STAGES; stage++) {
        increment = it->increments + stage * width;
        if (stage > 0) {
            EACH_LANE(lane, lanes)
                it->stage_time[lane] =
                    fma(table->alpha[stage], it->step[lane], it->start_time[lane]);
            rows_combine(it->stage, it->state, NULL, increments_times(it, table->a[stage], stage),
                         width, lanes);
        }
        integrator_slope(it, increment);
        if (stage > 0)
            rows_combine(increment, increment, rate, increments_times(it, table->c[stage], stage),
                         width, lanes);
        if (table->d[stage] != 0)
            add_time_term(increment, it, table->d[stage]);
        shifted_solve(it, increment);
    }

    const double one = 1;
    rows_combine(it->spare, it->stage, NULL, (Combination){&one, increment, 1, 0}, width, lanes);
    rows_copy_where(it->end, it->spare, width, mask, lanes);
    norm_error(error, it, increment, false, it->end);
    rows_copy_where(&it->error, &error, 1, mask, lanes);
    count_evaluations(it, mask, ROSENBROCK_STAGES);
    row_fill(it->growth_limit, INFINITY);
    if (it->scheme->choice.method->family == FAMILY_SWITCHING)
        find_squared_rate(it);
}
