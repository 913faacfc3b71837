/* What each family of methods gives the integrator. An attempt takes `step` from the frame's
 * state, which it leaves as it is. It writes the new state to `end`, and an adaptive one writes its
 * squared error, in units of the tolerance, to `error`. */
#pragma once

#include "solver/shifted.h"

/* Evaluates stages `first` to `last` - 1 of a step from `from` into the integrator's slopes. */
void runge_kutta_stages(Integrator *it, Row *from, size_t first, size_t last);

void embedded_attempt(Integrator *it);
void adams_attempt(Integrator *it);
void implicit_attempt(Integrator *it);

/* Writes only the lanes in `used_stiff`. */
void rosenbrock_attempt(Integrator *it);

/* Guesses a first step for the lanes that have none. */
void control_first_step(Integrator *it);

/* Sets `moved` where the error allows it, proposes the next step, and notes failures. */
void control_judge(Integrator *it);

/* Moves lanes between the explicit and the stiff method, on the evidence of accepted steps. */
void stiffness_review(Integrator *it);

/* Sets a lane's step from its proposal if it `counts`, and returns it. The step is a difference of
 * two doubles, so the times are exact. */
LANE_INLINE double plan_adaptive_lane(Integrator *it, size_t lane, double goal, bool counts) {
    const double now = it->start_time[lane],
                 wanted = lesser(it->proposal[lane], it->inputs.dt[lane]);
    const double regular = now + 1.01 * wanted < goal ? 1 : 0,
                 end = regular != 0 ? now + wanted : goal;
    const double old_regular = it->regular[lane], old_end = it->end_time[lane],
                 old_step = it->step[lane];
    it->regular[lane] = counts ? regular : old_regular;
    it->end_time[lane] = counts ? end : old_end;
    it->step[lane] = counts ? end - now : old_step;
    return end - now;
}

static inline void count_evaluations(Integrator *it, const double *mask, double count) {
    EACH_LANE(lane, it->lanes)
        it->evaluations[lane] += mask[lane] * count;
}
