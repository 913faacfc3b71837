#include "equilibria/newton.h"

#include <math.h>
#include <string.h>

#define SMALL_STEP 1e-6
#define MIN_DAMPING 1e-4
#define WIDEST_BLUR 1e-3 /* of a multiple root: round-off blurs one of order 5 by about this */
#define FARTHEST 1e100

Newton *newton_new(Arena *arena, Field *field) {
    Newton *newton = NEW(arena, Newton, 1);
    *newton = (Newton){field, .linear = linear_new(arena, field)};
    double **vectors[] = {&newton->step,  &newton->trial, &newton->next_step,
                          &newton->probe, &newton->chord, &newton->image};
    for (size_t i = 0; i < COUNT_OF(vectors); i++)
        *vectors[i] = NEW(arena, double, field->n + 1);
    return newton;
}

static void copy(double *to, const Newton *newton, const double *from) {
    memcpy(to, from, (newton->field->n + 1) * sizeof *to);
}

/* Halves the step until the next one, by the same Jacobian, would be shorter. Unlike the size of
 * the residual, that test does not depend on the units of the equations. */
static bool take_damped_step(Newton *newton, double *u, double length) {
    Field *field = newton->field;
    for (double damping = 2; (damping /= 2) > MIN_DAMPING / fmax(length, 1);) {
        bool bounded = true;
        for (size_t j = 0; j <= field->n; j++) {
            newton->trial[j] = u[j] - damping * newton->step[j];
            bounded &= fabs(newton->trial[j]) < FARTHEST;
        }
        if (bounded && field_evaluate(field, newton->trial, FIELD_RESIDUAL) &&
            linear_solve(newton->next_step, newton->linear, field->residual, 0) <
                (1 - damping / 4) * length) {
            copy(u, newton, newton->trial);
            return true;
        }
        if (length > 1e3 && damping == 1)
            damping = 1e3 / length;
    }
    return false;
}

/* The bound on the round-off is generous, so one more step often gains digits. */
static void polish(Newton *newton, double *u, Constraint constraint) {
    Field *field = newton->field;
    if (!linear_factor(newton->linear, u, constraint) ||
        !(linear_solve(newton->step, newton->linear, field->residual, 0) < SMALL_STEP))
        return;
    for (size_t j = 0; j <= field->n; j++)
        newton->trial[j] = u[j] - newton->step[j];
    if (field_vanishes(field, newton->trial))
        copy(u, newton, newton->trial);
}

bool newton_solve(Newton *newton, double *u, Constraint constraint, int max_iterations) {
    Field *field = newton->field;
    double length = 0;
    for (int iteration = 0; iteration < max_iterations; iteration++) {
        if (length < SMALL_STEP && field_vanishes(field, u)) {
            polish(newton, u, constraint);
            return true;
        }
        if (!field_evaluate(field, u, FIELD_SLOPES) ||
            !linear_factor(newton->linear, u, constraint))
            break;
        length = linear_solve(newton->step, newton->linear, field->residual, 0);
        if (!(length > 0 && isfinite(length)))
            break;
        if (take_damped_step(newton, u, length))
            continue;
        if (length >= SMALL_STEP)
            break;
        /* Round-off in one equation can hide the progress that another still has to make. */
        for (size_t j = 0; j <= field->n; j++)
            u[j] -= newton->step[j];
        iteration += max_iterations / 8;
    }
    return field_vanishes(field, u);
}

bool roots_coincide(Newton *newton, const double *a, const double *b) {
    Field *field = newton->field;
    const double distance = field_distance(field, a, b);
    if (!(distance < WIDEST_BLUR))
        return false;
    bool same_to_round_off = true;
    for (size_t j = 0; j <= field->n; j++) {
        newton->chord[j] = field_difference(field, b, a, j);
        same_to_round_off &= fabs(newton->chord[j]) <= 1e-13 * fabs(a[j]);
    }
    if (same_to_round_off)
        return true;
    /* Not the middle, where a third root may lie by symmetry. The blur of a root may be curved. */
    field_between(newton->probe, field, a, b, 0.382);
    return field_vanishes(field, newton->probe) ||
           (newton_solve(newton, newton->probe, (Constraint){true, newton->chord}, 8) &&
            fabs(field_distance(field, a, newton->probe) / distance - 0.382) < 0.1);
}

bool root_repeats_early(Newton *newton, const double *u) {
    Field *field = newton->field;
    copy(newton->image, newton, u);
    for (size_t steps = 1; 2 * steps <= field->period; steps++) {
        field_advance(field, newton->image);
        if (field->period % steps == 0 && (field_distance(field, u, newton->image) < 1e-9 ||
                                           roots_coincide(newton, u, newton->image)))
            return true;
    }
    return false;
}

void root_tidy(Newton *newton, double *u) {
    Field *field = newton->field;
    static const double thresholds[] = {1e-5, 1e-10, 1e-14, 1e-18};
    field_wrap(field, u);
    /* An angle that was many turns out has lost digits. */
    if (!field_vanishes(field, u))
        newton_solve(newton, u, AT_ONE_PARAMETER, NEWTON_FROM_NEARBY);
    for (size_t i = 0; i < COUNT_OF(thresholds); i++) {
        bool changed = false;
        copy(newton->image, newton, u);
        for (size_t j = 0; j < field->n; j++)
            if (fabs(u[j]) < thresholds[i] * field->scales[j]) {
                changed |= u[j] != 0;
                newton->image[j] = 0;
            }
        if (!changed ||
            (field_vanishes(field, newton->image) && roots_coincide(newton, u, newton->image))) {
            copy(u, newton, newton->image);
            return;
        }
    }
}
