#include "dynamics/stability.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

StabilitySolver stability_solver_new(Arena *arena, size_t size, bool is_map) {
    return (StabilitySolver){is_map, eigen_new(arena, size), NEW(arena, Mode, size),
                             graded_eigen_new(arena, size), NEW(arena, double, size)};
}

static int by_falling_growth(const void *first, const void *second) {
    const Mode *a = first, *b = second;
    if (a->growth != b->growth)
        return a->growth < b->growth ? 1 : -1;
    if (a->imaginary != b->imaginary)
        return a->imaginary < b->imaginary ? 1 : -1;
    return (a->real < b->real) - (a->real > b->real);
}

bool stability_modes(Mode *modes, const StabilitySolver *solver) {
    const Eigen *eigen = &solver->eigen;
    const size_t n = eigen->size;
    const double unit = solver->is_map; /* a map's growth is a difference from 1 */
    bool solved = graded_eigen_solve(solver->errors, eigen, solver->graded, unit);
    for (size_t i = 0; solved && i < n; i++) {
        const double growth = solver->is_map ? eigen_modulus(eigen, i) - 1 : eigen->real[i];
        modes[i] = (Mode){eigen->real[i] + 0.0, eigen->imaginary[i] + 0.0, growth,
                          ROUND_OFF_SAFETY * fmax(solver->errors[i], DBL_EPSILON * unit)};
        solved = !isnan(growth);
    }
    for (size_t i = 0; !solved && i < n; i++)
        modes[i] = (Mode){NAN, NAN, NAN, NAN};
    if (solved)
        qsort(modes, n, sizeof *modes, by_falling_growth);
    return solved;
}

bool stability_widen(Mode *modes, const StabilitySolver *solver) {
    if (!stability_modes(solver->perturbed, solver))
        return false;
    for (size_t i = 0; i < solver->eigen.size; i++)
        modes[i].margin =
            fmax(modes[i].margin, 2 * fabs(solver->perturbed[i].growth - modes[i].growth));
    return true;
}

size_t stability_count_unstable(const Mode *modes, size_t count) {
    size_t unstable = 0;
    for (size_t i = 0; i < count; i++)
        unstable += stability_of_growth(modes[i].growth, modes[i].margin) == STABILITY_UNSTABLE;
    return unstable;
}

Stability stability_of_modes(const Mode *modes, size_t count) {
    if (isnan(modes[0].growth))
        return STABILITY_UNDECIDED;
    if (stability_count_unstable(modes, count) > 0)
        return STABILITY_UNSTABLE;
    for (size_t i = 0; i < count; i++)
        if (mode_is_neutral(&modes[i]))
            return STABILITY_MARGINAL;
    return STABILITY_STABLE;
}
