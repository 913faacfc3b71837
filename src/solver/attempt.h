/* What each family of methods gives the integrator. An attempt takes `step` from the frame's
 * state, which it leaves as it is. It writes the new state to `end`, and an adaptive one writes its
 * squared error, in units of the tolerance, to `error`. */
#pragma once

#include "solver/integrator.h"

/* Evaluates stages `first` to `last` - 1 of a step from `from` into the integrator's slopes. */
void runge_kutta_stages(Integrator *integrator, Row *from, size_t first, size_t last);

void embedded_attempt(Integrator *integrator);
void adams_attempt(Integrator *integrator);
void implicit_attempt(Integrator *integrator);

/* Writes only the lanes in `mask`. */
void rosenbrock_attempt(Integrator *integrator, const double *mask);

/* Evaluates the Jacobian J at the stage rows, and factors shift - J. */
void shifted_factor(Integrator *integrator, const double *shift);

/* Solves (shift - J) x = vector in place, for the state and its tangents. */
void shifted_solve(Integrator *integrator, Row *vector);

/* The square of `estimate`'s size in units of the tolerance, for a step that ends at `end`. */
void control_error(double *error, const Integrator *integrator, Row *estimate, Row *end);

/* Guesses a first step for the lanes that have none. */
void control_first_step(Integrator *integrator);

/* Sets `moved` where the error allows it, proposes the next step, and notes failures. */
void control_judge(Integrator *integrator);

/* Moves lanes between the explicit and the stiff method, on the evidence of accepted steps. */
void stiffness_review(Integrator *integrator);

static inline void count_evaluations(Integrator *integrator, const double *mask, double count) {
    EACH_LANE(lane, integrator->lanes)
        integrator->evaluations[lane] += mask[lane] * count;
}
