#include "feigenbaum/cycle.h"

#include "numerics/eigen.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { MAX_NEWTON_STEPS = 14, ROUNDING_BITS = 20, MAX_MAGNIFICATION = 1000 };

/* A cycle that has not doubled has no separation to tell its size, which may be far below the
 * variables' scales if they carry an offset. */
static const double MIN_CYCLE_SIZE = 0x1p-24;

/* One turn of a cycle. */
typedef struct {
    mpfr_ptr end, halves, monodromy, term;
    Eigen eigen; /* its matrix also serves Newton's method */
    double *step;
    lapack_int *pivots;
} Turn;

Cycle cycle_new(Arena *arena, size_t size, mpfr_prec_t bits) {
    return (Cycle){.size = size,
                   .parameter = precise_numbers(arena, 1, bits),
                   .points = precise_numbers(arena, 2 * size, bits),
                   .drift = NEW(arena, double, 2 * size),
                   .separation = 1};
}

Cycle cycle_copy(Arena *arena, const Cycle *from, mpfr_prec_t bits) {
    Cycle cycle = cycle_new(arena, from->size, bits);
    cycle_assign(&cycle, from);
    return cycle;
}

static void copy_numbers(mpfr_ptr to, mpfr_srcptr from, size_t count) {
    for (size_t i = 0; i < count; i++)
        mpfr_set(to + i, from + i, MPFR_RNDN);
}

void cycle_assign(Cycle *to, const Cycle *from) {
    const Cycle own = *to;
    *to = *from;
    to->parameter = own.parameter, to->points = own.points, to->drift = own.drift;
    copy_numbers(to->parameter, from->parameter, 1);
    copy_numbers(to->points, from->points, 2 * from->size);
    memcpy(to->drift, from->drift, 2 * from->size * sizeof *to->drift);
}

double parameter_difference(mpfr_srcptr a, mpfr_srcptr b) {
    MPFR_DECL_INIT(difference, 53);
    mpfr_sub(difference, a, b, MPFR_RNDN);
    return mpfr_get_d(difference, MPFR_RNDN);
}

double state_difference(const MapFamily *family, size_t variable, mpfr_srcptr a, mpfr_srcptr b) {
    if (mpfr_zero_p(family->periods + variable))
        return parameter_difference(a + variable, b + variable);
    MPFR_DECL_INIT(difference, 1024); /* a whole turn may be about to cancel */
    family_subtract(difference, family, variable, a, b);
    return mpfr_get_d(difference, MPFR_RNDN);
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
    const double step = parameter_difference(cycle->parameter, other->parameter);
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

static double trace_of(mpfr_srcptr matrix, size_t n) {
    double trace = 0;
    for (size_t i = 0; i < n; i++)
        trace += mpfr_get_d(matrix + i * (n + 1), MPFR_RNDN);
    return trace;
}

/* A doubled cycle is run in two halves, which gives its second point. The half that starts near
 * the critical point has the smaller slope, so the other one starts at the tip. */
static bool run_turn(Turn *turn, Cycle *cycle, MapFamily *family) {
    const size_t n = cycle->size;
    copy_numbers(turn->end, cycle->points, n);
    if (!cycle->doubled)
        return family->advance(family, turn->end, turn->monodromy, cycle->parameter, cycle->period);
    mpfr_ptr first = turn->halves, second = turn->halves + n * n;
    if (!family->advance(family, turn->end, first, cycle->parameter, cycle->period / 2))
        return false;
    copy_numbers(cycle->points + n, turn->end, n);
    if (!family->advance(family, turn->end, second, cycle->parameter, cycle->period / 2))
        return false;
    cycle->tip_is_second = fabs(trace_of(second, n)) > fabs(trace_of(first, n));
    cycle->separation = distance(family, cycle->points, cycle->points + n);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            mpfr_ptr sum = turn->monodromy + i * n + j;
            mpfr_set_zero(sum, 1);
            for (size_t k = 0; k < n; k++)
                mpfr_fma(sum, second + i * n + k, first + k * n + j, sum, MPFR_RNDN);
        }
    }
    return true;
}

/* M - shift I in scaled variables, in LAPACK's order. Returns false unless all of it is finite. */
static bool round_monodromy(const Turn *turn, const MapFamily *family, double shift) {
    const size_t n = family->size;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            const double entry = mpfr_get_d(turn->monodromy + i * n + j, MPFR_RNDN) *
                                 family->scales[j] / family->scales[i];
            if (!isfinite(entry))
                return false;
            turn->eigen.matrix[j * n + i] = i == j ? entry - shift : entry;
        }
    }
    return true;
}

/* Solves (M - I) step = point - end in scaled variables, and gives the step's length or NaN. */
static double newton_step(const Turn *turn, const Cycle *cycle, const MapFamily *family) {
    const lapack_int n = (lapack_int)cycle->size;
    for (size_t i = 0; i < cycle->size; i++)
        turn->step[i] = state_difference(family, i, cycle->points, turn->end) / family->scales[i];
    if (!round_monodromy(turn, family, 1) ||
        LAPACKE_dgesv_work(LAPACK_COL_MAJOR, n, 1, turn->eigen.matrix, n, turn->pivots, turn->step,
                           n))
        return NAN;
    double length = 0;
    for (size_t i = 0; i < cycle->size; i++)
        length = fmax(length, isfinite(turn->step[i]) ? fabs(turn->step[i]) : (double)INFINITY);
    return length;
}

/* det(M + I) by elimination with partial pivoting, which destroys M. */
static double flip_test(const Turn *turn, size_t n) {
    mpfr_ptr m = turn->monodromy;
    double determinant = 1;
    for (size_t i = 0; i < n; i++)
        mpfr_add_ui(m + i * (n + 1), m + i * (n + 1), 1, MPFR_RNDN);
    for (size_t k = 0; k < n && determinant != 0; k++) {
        size_t pivot = k;
        for (size_t i = k + 1; i < n; i++)
            if (mpfr_cmpabs(m + i * n + k, m + pivot * n + k) > 0)
                pivot = i;
        for (size_t j = k; pivot != k && j < n; j++)
            mpfr_swap(m + k * n + j, m + pivot * n + j);
        determinant *= (pivot == k ? 1 : -1) * mpfr_get_d(m + k * (n + 1), MPFR_RNDN);
        for (size_t i = k + 1; i < n; i++) {
            mpfr_div(turn->term, m + i * n + k, m + k * (n + 1), MPFR_RNDN);
            mpfr_neg(turn->term, turn->term, MPFR_RNDN);
            for (size_t j = k + 1; j < n; j++)
                mpfr_fma(m + i * n + j, turn->term, m + k * n + j, m + i * n + j, MPFR_RNDN);
        }
    }
    return determinant;
}

static bool measure_multipliers(Cycle *cycle, const Turn *turn, const MapFamily *family) {
    const size_t size = cycle->size;
    const double *real = turn->eigen.real, *imaginary = turn->eigen.imaginary;
    if (!round_monodromy(turn, family, 0))
        return false;
    cycle->stretch = 0;
    for (size_t i = 0; i < size * size; i++)
        cycle->stretch = fmax(cycle->stretch, fabs(turn->eigen.matrix[i]));
    if (!eigen_solve(&turn->eigen))
        return false;
    const size_t largest = eigen_dominant(&turn->eigen);
    double complex cofactor = 1;
    for (size_t i = 0; i < size; i++)
        if (i != largest)
            cofactor *= 1 + real[i] + imaginary[i] * (double complex)I;
    cycle->multiplier = real[largest] + imaginary[largest] * (double complex)I;
    cycle->radius = eigen_modulus(&turn->eigen, largest);
    cycle->trace = trace_of(turn->monodromy, size);
    cycle->flip_cofactor = creal(cofactor);
    cycle->flip_test = flip_test(turn, size);
    return true;
}

static bool iterate(Cycle *cycle, Turn *turn, MapFamily *family, double accuracy) {
    double last = INFINITY;
    for (size_t i = 0; i < MAX_NEWTON_STEPS && run_turn(turn, cycle, family); i++) {
        const double length = newton_step(turn, cycle, family);
        const double noise = cycle_noise(cycle, family);
        const double size = cycle->doubled ? cycle->separation : MIN_CYCLE_SIZE;
        /* A multiplier near +1 magnifies the noise, and then the steps stall above it. */
        const bool stalled = length > last / 2 && length < MAX_MAGNIFICATION * noise;
        if (length <= fmax(accuracy * size, noise) || stalled)
            return measure_multipliers(cycle, turn, family);
        if (!(length < (i < 2 ? 4 : 0.8) * last))
            break;
        last = length;
        for (size_t j = 0; j < cycle->size; j++)
            mpfr_add_d(cycle->points + j, cycle->points + j, turn->step[j] * family->scales[j],
                       MPFR_RNDN);
    }
    return false;
}

bool cycle_solve(Cycle *cycle, MapFamily *family, double accuracy, Arena *arena) {
    const size_t n = cycle->size;
    const mpfr_prec_t bits = mpfr_get_prec(cycle->points);
    Arena *scratch = arena_child(arena);
    Turn turn = {.end = precise_numbers(scratch, n, bits),
                 .halves = precise_numbers(scratch, 2 * n * n, bits),
                 .monodromy = precise_numbers(scratch, n * n, bits),
                 .term = precise_numbers(scratch, 1, bits),
                 .eigen = eigen_new(scratch, n),
                 .step = NEW(scratch, double, n),
                 .pivots = NEW(scratch, lapack_int, n)};
    const bool solved =
        workforce_continues(family->workforce) && iterate(cycle, &turn, family, accuracy);
    arena_free(scratch);
    return solved;
}

bool cycle_has_least_period(const Cycle *cycle, MapFamily *family, Arena *arena) {
    const double least = MAX_MAGNIFICATION * fmax(cycle_noise(cycle, family), 0x1p-50);
    mpfr_ptr point = precise_numbers(arena, cycle->size, mpfr_get_prec(cycle->points));
    copy_numbers(point, cycle->points, cycle->size);
    for (size_t step = 1; 2 * step <= cycle->period; step++) {
        if (!family->advance(family, point, NULL, cycle->parameter, 1))
            return false;
        if (cycle->period % step == 0 && distance(family, point, cycle->points) < least)
            return false;
    }
    return true;
}
