#include "continuation/precise/cycle.h"

#include "numerics/dense.h"
#include "numerics/eigen.h"

#include <math.h>
#include <string.h>

enum {
    MAX_NEWTON_STEPS = 14,
    ROUNDING_BITS = 20,      /* that a period's arithmetic may lose */
    MAX_MAGNIFICATION = 1000 /* of the noise, by a multiplier near +1 */
};

/* Newton's first two steps may grow by this factor. Later ones must shrink by the other. */
static const double MAX_EARLY_GROWTH = 4, MAX_CONTRACTION = 0.8;

/* The noise of a point that came from a double. */
static const double DOUBLE_NOISE = 0x1p-50;

/* A cycle that has not doubled has no separation to tell its size, which may be far below the
 * variables' scales if they carry an offset. */
static const double MIN_CYCLE_SIZE = 0x1p-24;

typedef struct {
    mpfr_ptr end, monodromy, second_half, scratch;
    mpfr_srcptr *entries; /* of second_half */
    Eigen eigen;
    DenseLu lu;
    double *step;
} CycleWorkspace;

Cycle cycle_new(Arena *arena, size_t size, mpfr_prec_t bits) {
    return (Cycle){.size = size,
                   .parameter = precise_numbers(arena, 1, bits),
                   .points = precise_numbers(arena, 2 * size, bits),
                   .drift = NEW(arena, double, 2 * size),
                   .separation = 1};
}

Cycle cycle_copy(Arena *arena, const Cycle *from, mpfr_prec_t bits) {
    Cycle cycle = cycle_new(arena, from->size, bits ? bits : mpfr_get_prec(from->points));
    cycle_assign(&cycle, from);
    return cycle;
}

void cycle_assign(Cycle *to, const Cycle *from) {
    const Cycle own = *to;
    *to = *from;
    to->parameter = own.parameter, to->points = own.points, to->drift = own.drift;
    precise_copy(to->parameter, from->parameter, 1);
    precise_copy(to->points, from->points, 2 * from->size);
    memcpy(to->drift, from->drift, 2 * from->size * sizeof *to->drift);
}

double state_difference(const MapFamily *family, size_t variable, mpfr_srcptr a, mpfr_srcptr b) {
    if (mpfr_zero_p(family->periods + variable))
        return precise_difference(a + variable, b + variable);
    MPFR_DECL_INIT(difference, 1024); /* a whole turn may be about to cancel */
    family_subtract(difference, family, variable, a, b);
    return to_double(difference);
}

static double distance(const MapFamily *family, mpfr_srcptr a, mpfr_srcptr b) {
    double largest = 0;
    for (size_t i = 0; i < family->size; i++)
        largest = fmax(largest, fabs(state_difference(family, i, a, b)) / family->scales[i]);
    return largest;
}

void cycle_shift(Cycle *cycle, double step) {
    mpfr_add_d(cycle->parameter, cycle->parameter, step, MPFR_RNDN);
    for (size_t i = 0; i < cycle->size; i++)
        mpfr_add_d(cycle->points + i, cycle->points + i, step * cycle->drift[i], MPFR_RNDN);
}

void cycle_measure_drift(Cycle *cycle, const Cycle *other, const MapFamily *family) {
    const size_t n = cycle->size;
    const double step = precise_difference(cycle->parameter, other->parameter);
    for (size_t first = 0; step != 0 && first < 2 * n; first += n)
        for (size_t i = 0; i < n; i++)
            cycle->drift[first + i] =
                state_difference(family, i, cycle->points + first, other->points + first) / step;
}

double cycle_noise(const Cycle *cycle, const MapFamily *family) {
    return fmax(family->noise, ldexp(1, ROUNDING_BITS - (int)mpfr_get_prec(cycle->points)));
}

void cycle_turn_to_tip(Cycle *cycle) {
    const size_t n = cycle->size;
    for (size_t i = 0; cycle->tip_is_second && i < n; i++) {
        mpfr_swap(cycle->points + i, cycle->points + n + i);
        const double drift = cycle->drift[i];
        cycle->drift[i] = cycle->drift[n + i];
        cycle->drift[n + i] = drift;
    }
    cycle->tip_is_second = false;
}

/* A doubled cycle is run in two halves, which gives its second point. The half that starts near
 * the critical point has the smaller slope, so the other one starts at the tip. */
static bool run_period(CycleWorkspace *work, Cycle *cycle, MapFamily *family) {
    const size_t n = cycle->size;
    precise_copy(work->end, cycle->points, n);
    if (!cycle->doubled)
        return family->advance(family, work->end, work->monodromy, cycle->parameter, cycle->period);
    if (!family->advance(family, work->end, work->monodromy, cycle->parameter, cycle->period / 2))
        return false;
    precise_copy(cycle->points + n, work->end, n);
    if (!family->advance(family, work->end, work->second_half, cycle->parameter, cycle->period / 2))
        return false;
    cycle->tip_is_second =
        fabs(precise_trace(work->second_half, n)) > fabs(precise_trace(work->monodromy, n));
    cycle->separation = distance(family, cycle->points, cycle->points + n);
    precise_multiply(work->monodromy, work->entries, n, true, work->scratch);
    return true;
}

/* M - shift I in scaled variables, by columns. Returns false unless all of it is finite. */
static bool round_monodromy(double *matrix, const CycleWorkspace *work, const MapFamily *family,
                            double shift) {
    const size_t n = family->size;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            const double entry =
                to_double(work->monodromy + i * n + j) * family->scales[j] / family->scales[i];
            if (!isfinite(entry))
                return false;
            matrix[j * n + i] = i == j ? entry - shift : entry;
        }
    }
    return true;
}

/* Solves (M - I) step = point - end in scaled variables, and gives the step's length or NaN. */
static double newton_step(const CycleWorkspace *work, const Cycle *cycle, const MapFamily *family) {
    for (size_t i = 0; i < cycle->size; i++)
        work->step[i] = state_difference(family, i, cycle->points, work->end) / family->scales[i];
    if (!round_monodromy(work->lu.matrix, work, family, 1) || !dense_lu_factor(&work->lu))
        return NAN;
    dense_lu_solve(&work->lu, work->step);
    double length = 0;
    for (size_t i = 0; i < cycle->size; i++)
        length = fmax(length, isfinite(work->step[i]) ? fabs(work->step[i]) : (double)INFINITY);
    return length;
}

static bool measure_multipliers(Cycle *cycle, const CycleWorkspace *work, const MapFamily *family) {
    const size_t size = cycle->size;
    const double *real = work->eigen.real, *imaginary = work->eigen.imaginary;
    if (!round_monodromy(work->eigen.matrix, work, family, 0))
        return false;
    cycle->stretch = 0;
    for (size_t i = 0; i < size * size; i++)
        cycle->stretch = fmax(cycle->stretch, fabs(work->eigen.matrix[i]));
    if (!eigen_solve(&work->eigen))
        return false;
    const size_t largest = eigen_dominant(&work->eigen);
    double complex cofactor = 1;
    for (size_t i = 0; i < size; i++)
        if (i != largest)
            cofactor *= 1 + real[i] + imaginary[i] * (double complex)I;
    cycle->multiplier = real[largest] + imaginary[largest] * (double complex)I;
    cycle->radius = eigen_modulus(&work->eigen, largest);
    cycle->trace = precise_trace(work->monodromy, size);
    cycle->flip_cofactor = creal(cofactor);
    for (size_t i = 0; i < size * size; i += size + 1)
        mpfr_add_ui(work->monodromy + i, work->monodromy + i, 1, MPFR_RNDN);
    cycle->flip_test = precise_determinant(work->monodromy, size, work->scratch);
    return true;
}

static bool iterate(Cycle *cycle, CycleWorkspace *work, MapFamily *family, double accuracy) {
    double last = INFINITY;
    for (size_t i = 0; i < MAX_NEWTON_STEPS && run_period(work, cycle, family); i++) {
        const double length = newton_step(work, cycle, family);
        const double noise = cycle_noise(cycle, family);
        const double size = cycle->doubled ? cycle->separation : MIN_CYCLE_SIZE;
        /* A multiplier near +1 magnifies the noise, and then the steps stall above it. */
        const bool stalled = length > last / 2 && length < MAX_MAGNIFICATION * noise;
        if (length <= fmax(accuracy * size, noise) || stalled)
            return measure_multipliers(cycle, work, family);
        if (!(length < (i < 2 ? MAX_EARLY_GROWTH : MAX_CONTRACTION) * last))
            break;
        last = length;
        for (size_t j = 0; j < cycle->size; j++)
            mpfr_add_d(cycle->points + j, cycle->points + j, work->step[j] * family->scales[j],
                       MPFR_RNDN);
    }
    return false;
}

bool cycle_solve(Cycle *cycle, MapFamily *family, double accuracy, Arena *arena) {
    const size_t n = cycle->size;
    const mpfr_prec_t bits = mpfr_get_prec(cycle->points);
    Arena *scratch = arena_child(arena);
    CycleWorkspace work = {.end = precise_numbers(scratch, n, bits),
                           .monodromy = precise_numbers(scratch, n * n, bits),
                           .second_half = precise_numbers(scratch, n * n, bits),
                           .scratch = precise_numbers(scratch, n + 1, bits),
                           .entries = NEW(scratch, mpfr_srcptr, n * n),
                           .eigen = eigen_new(scratch, n),
                           .lu = dense_lu_new(scratch, n),
                           .step = NEW(scratch, double, n)};
    for (size_t i = 0; i < n * n; i++)
        work.entries[i] = work.second_half + i;
    const bool solved =
        progress_continues(family->progress) && iterate(cycle, &work, family, accuracy);
    arena_free(scratch);
    return solved;
}

bool cycle_has_least_period(const Cycle *cycle, MapFamily *family, Arena *arena) {
    const double least = MAX_MAGNIFICATION * fmax(cycle_noise(cycle, family), DOUBLE_NOISE);
    mpfr_ptr point = precise_numbers(arena, cycle->size, mpfr_get_prec(cycle->points));
    precise_copy(point, cycle->points, cycle->size);
    for (size_t step = 1; 2 * step <= cycle->period; step++) {
        if (!family->advance(family, point, NULL, cycle->parameter, 1))
            return false;
        if (cycle->period % step == 0 && distance(family, point, cycle->points) < least)
            return false;
    }
    return true;
}
