#include "dynamics/stability.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

StabilitySolver stability_solver_new(Arena *arena, size_t size, bool is_map) {
    return (StabilitySolver){is_map, eigen_new(arena, size), NEW(arena, Mode, size)};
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
    bool solved = eigen_solve(eigen);
    double radius = solver->is_map;
    for (size_t i = 0; solved && i < n; i++) {
        const double growth = solver->is_map ? eigen_modulus(eigen, i) - 1 : eigen->real[i];
        modes[i] = (Mode){eigen->real[i] + 0.0, eigen->imaginary[i] + 0.0, growth, 0};
        radius = fmax(radius, fabs(modes[i].real) + fabs(modes[i].imaginary));
        solved = !isnan(growth);
    }
    /* The QR algorithm is backward stable: its error is epsilon times the matrix's size. */
    const double margin = n > 1 || solver->is_map ? ROUND_OFF_SAFETY * DBL_EPSILON * radius : 0;
    for (size_t i = 0; i < n; i++)
        if (solved)
            modes[i].margin = margin;
        else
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
