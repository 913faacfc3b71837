#include "feigenbaum/collocation.h"

#include <lapacke.h>

enum { STEP_GUARD_BITS = 56, POWER_ITERATIONS = 60, ROWS_PER_BATCH = 16 };

typedef struct {
    RowFunction *function;
    const void *context;
    mpfr_prec_t bits;
    mpfr_ptr scratch;
} Rows;

typedef struct {
    lapack_int size;
    double *matrix; /* row-major, so LAPACK sees the transpose */
    lapack_int *pivots;
} Factors;

/* One round's correction, in units of 2^exponent. */
typedef struct {
    const Collocation *system;
    Chebyshev f;
    mpfr_ptr s;
    mpfr_exp_t exponent;
} Step;

Collocation collocation_new(Arena *arena, size_t size, mpfr_prec_t bits, Workforce workforce,
                            Diagnostic *diagnostic) {
    return (Collocation){.size = size,
                         .bits = bits,
                         .u = chebyshev_nodes(arena, size, bits),
                         .v = precise_numbers(arena, size, bits),
                         .w = precise_numbers(arena, size, bits),
                         .slope = precise_numbers(arena, size, bits),
                         .border = precise_numbers(arena, size, bits),
                         .residual = precise_numbers(arena, size, bits),
                         .diagonal = precise_numbers(arena, 1, bits),
                         .arena = arena,
                         .workforce = workforce,
                         .diagnostic = diagnostic};
}

static void *open_worker(void *context, Arena *arena) {
    Rows *rows = NEW(arena, Rows, 1);
    *rows = *(const Rows *)context;
    rows->scratch = precise_numbers(arena, CHEBYSHEV_SCRATCH + 2, rows->bits);
    return rows;
}

static void compute_rows(void *worker, Tile *tile, size_t first, size_t count) {
    const Rows *rows = worker;
    for (size_t row = first; row < first + count && !tile_stopped(tile); row++)
        rows->function(rows->context, row, rows->scratch, rows->scratch + CHEBYSHEV_SCRATCH);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); /* MPFR keeps one for each thread, which may end */
}

fg_status collocation_each_row(Collocation *system, RowFunction *function, const void *context) {
    Rows rows = {function, context, system->bits, NULL};
    const Work work = {system->size, ROWS_PER_BATCH, &rows, open_worker, .compute = compute_rows};
    Workforce workforce = system->workforce;
    /* The rows of a small system cost less than waking a thread. */
    if (system->size < 8 * ROWS_PER_BATCH)
        workforce.threads = 1;
    return workforce_run(&workforce, &work, system->arena, system->diagnostic);
}

mpfr_exp_t collocation_residual_exponent(const Collocation *system) {
    mpfr_exp_t exponent = -2 * system->bits;
    for (size_t j = 0; j < system->size; j++) {
        if (!mpfr_number_p(system->residual + j))
            return system->bits;
        if (!mpfr_zero_p(system->residual + j) && mpfr_get_exp(system->residual + j) > exponent)
            exponent = mpfr_get_exp(system->residual + j);
    }
    return exponent;
}

static double rounded(mpfr_srcptr number) {
    return mpfr_get_d(number, MPFR_RNDN);
}

/* The matrix of f -> outer (f(w) + slope f(v)) + diagonal f(u). */
static double *matrix_new(const Collocation *system, double outer, double diagonal) {
    const size_t n = system->size;
    double *matrix = NEW(system->arena, double, n *n);
    for (size_t j = 0; j < n; j++) {
        double *row = matrix + j * n;
        chebyshev_add_basis(row, n, outer, rounded(system->w + j));
        chebyshev_add_basis(row, n, outer * rounded(system->slope + j), rounded(system->v + j));
        chebyshev_add_basis(row, n, diagonal, rounded(system->u + j));
    }
    return matrix;
}

static Factors factorise(const Collocation *system, double *matrix) {
    const lapack_int n = (lapack_int)system->size;
    const Factors factors = {n, matrix, NEW(system->arena, lapack_int, system->size)};
    LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, matrix, n, factors.pivots);
    return factors;
}

static void back_substitute(double *vector, Factors factors) {
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'T', factors.size, 1, factors.matrix, factors.size,
                        factors.pivots, vector, factors.size);
}

static Step step_new(Arena *arena, const Collocation *system, Factors factors, bool free_number,
                     mpfr_exp_t exponent, mpfr_exp_t goal) {
    const mpfr_prec_t needed = STEP_GUARD_BITS + (exponent > goal ? exponent - goal : 0);
    const mpfr_prec_t bits = needed < system->bits ? needed : system->bits;
    Step step = {system, chebyshev_new(arena, system->size, bits, NULL),
                 precise_numbers(arena, 1, bits), exponent};
    double *solution = NEW(arena, double, system->size);
    for (size_t j = 0; j < system->size; j++) {
        mpfr_mul_2si(step.s, system->residual + j, -exponent, MPFR_RNDN);
        solution[j] = rounded(step.s);
    }
    back_substitute(solution, factors);
    mpfr_set_d(step.s, free_number ? solution[0] : 0, MPFR_RNDN);
    for (size_t k = free_number; k < system->size; k++) {
        mpfr_set_d(step.f.coefficients + k, solution[k], MPFR_RNDN);
        if (!free_number)
            mpfr_add(step.s, step.s, step.f.coefficients + k, MPFR_RNDN);
    }
    chebyshev_update(&step.f);
    return step;
}

static void subtract_scaled(mpfr_ptr from, mpfr_srcptr value, mpfr_exp_t exponent) {
    mpfr_mul_2si(from, from, -exponent, MPFR_RNDN);
    mpfr_sub(from, from, value, MPFR_RNDN);
    mpfr_mul_2si(from, from, exponent, MPFR_RNDN);
}

/* The step is small, so its effect on the residual needs only the bits that are still to gain. */
static void update_residual(const void *context, size_t row, mpfr_ptr scratch, mpfr_ptr spare) {
    const Step *step = context;
    const Collocation *system = step->system;
    mpfr_ptr sum = spare, term = spare + 1;
    chebyshev_evaluate(sum, &step->f, system->w + row, scratch);
    chebyshev_evaluate(term, &step->f, system->v + row, scratch);
    mpfr_fma(sum, term, system->slope + row, sum, MPFR_RNDN);
    chebyshev_evaluate(term, &step->f, system->u + row, scratch);
    mpfr_fma(sum, term, system->diagonal, sum, MPFR_RNDN);
    mpfr_fma(sum, step->s, system->border + row, sum, MPFR_RNDN);
    subtract_scaled(system->residual + row, sum, step->exponent);
}

fg_status collocation_correct(Collocation *system, Chebyshev *series, mpfr_ptr number,
                              mpfr_exp_t goal) {
    const size_t n = system->size;
    double *matrix = matrix_new(system, 1, rounded(system->diagonal));
    for (size_t j = 0; j < n; j++) {
        if (number)
            matrix[j * n] = rounded(system->border + j);
        else
            chebyshev_add_basis(matrix + j * n, n, rounded(system->border + j), 1);
    }
    const Factors factors = factorise(system, matrix);
    for (mpfr_exp_t exponent = collocation_residual_exponent(system); exponent > goal;) {
        Arena *scratch = arena_child(system->arena);
        const Step step = step_new(scratch, system, factors, number != NULL, exponent, goal);
        for (size_t k = 0; k < n; k++)
            subtract_scaled(series->coefficients + k, step.f.coefficients + k, exponent);
        if (number)
            subtract_scaled(number, step.s, exponent);
        TRY(collocation_each_row(system, update_residual, &step));
        exponent = collocation_residual_exponent(system);
        if (exponent >= step.exponent)
            return FAIL(system->diagnostic, "the collocation matrix of %zu nodes is singular", n);
        arena_free(scratch);
    }
    chebyshev_update(series);
    return FG_OK;
}

void collocation_dominant(const Collocation *system, double scale, Chebyshev *eigenfunction,
                          mpfr_ptr eigenvalue) {
    const size_t n = system->size;
    const double *image_at_nodes = matrix_new(system, 1 / scale, 0);
    const Factors interpolation = factorise(system, matrix_new(system, 0, 1));
    double *f = NEW(system->arena, double, n), *image = NEW(system->arena, double, n);
    f[0] = 1;
    for (size_t i = 0; i < POWER_ITERATIONS; i++) {
        for (size_t j = 0; j < n; j++) {
            image[j] = 0;
            for (size_t k = 0; k < n; k++)
                image[j] += image_at_nodes[j * n + k] * f[k];
        }
        back_substitute(image, interpolation);
        for (size_t k = 0; k < n; k++)
            f[k] = image[k] / image[0];
    }
    for (size_t k = 0; k < n; k++)
        mpfr_set_d(eigenfunction->coefficients + k, f[k], MPFR_RNDN);
    mpfr_set_d(eigenvalue, image[0], MPFR_RNDN);
    chebyshev_update(eigenfunction);
}
