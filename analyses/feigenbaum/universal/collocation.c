#include "feigenbaum/universal/collocation.h"

#include "numerics/dense.h"

enum { STEP_GUARD_BITS = 56, POWER_ITERATIONS = 60, ROWS_PER_BATCH = 16 };

typedef struct {
    RowFunction *function;
    const void *context;
    mpfr_prec_t bits;
    mpfr_ptr scratch;
} RowWorker;

/* One round's correction, in units of 2^exponent. */
typedef struct {
    const Collocation *system;
    Chebyshev f;
    mpfr_ptr s;
    mpfr_exp_t exponent;
} RefinementStep;

Collocation collocation_new(Arena *arena, size_t size, mpfr_prec_t bits, Parallel parallel,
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
                         .parallel = parallel,
                         .diagnostic = diagnostic};
}

static void *open_worker(void *context, Arena *arena) {
    RowWorker *rows = NEW(arena, RowWorker, 1);
    *rows = *(const RowWorker *)context;
    rows->scratch = precise_numbers(arena, CHEBYSHEV_SCRATCH + 2, rows->bits);
    return rows;
}

static void compute_rows(void *worker, Tile *tile, size_t first, size_t count) {
    const RowWorker *rows = worker;
    for (size_t row = first; row < first + count && !tile_stopped(tile); row++)
        rows->function(rows->context, row, rows->scratch, rows->scratch + CHEBYSHEV_SCRATCH);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); /* MPFR keeps one for each thread, which may end */
}

fg_status collocation_each_row(Collocation *system, RowFunction *function, const void *context) {
    RowWorker rows = {function, context, system->bits, NULL};
    const Work work = {system->size, ROWS_PER_BATCH, &rows, open_worker, .compute = compute_rows};
    Parallel parallel = system->parallel;
    /* The rows of a small system cost less than waking a thread. */
    if (system->size < 8 * ROWS_PER_BATCH)
        parallel.threads = 1;
    return parallel_run(&parallel, &work, system->arena, system->diagnostic);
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

/* The matrix of f -> outer (f(w) + slope f(v)) + diagonal f(u). It is by rows, so the LU is
 * that of its transpose. */
static DenseLu matrix_new(const Collocation *system, double outer, double diagonal) {
    const size_t n = system->size;
    const DenseLu lu = dense_lu_new(system->arena, n);
    for (size_t j = 0; j < n; j++) {
        double *row = lu.matrix + j * n;
        chebyshev_add_basis(row, n, outer, to_double(system->w + j));
        chebyshev_add_basis(row, n, outer * to_double(system->slope + j), to_double(system->v + j));
        chebyshev_add_basis(row, n, diagonal, to_double(system->u + j));
    }
    return lu;
}

static RefinementStep step_new(Arena *arena, const Collocation *system, const DenseLu *lu,
                               bool free_number, mpfr_exp_t exponent, mpfr_exp_t goal) {
    const mpfr_prec_t needed = STEP_GUARD_BITS + (exponent > goal ? exponent - goal : 0);
    const mpfr_prec_t bits = needed < system->bits ? needed : system->bits;
    RefinementStep step = {system, chebyshev_new(arena, system->size, bits, NULL),
                           precise_numbers(arena, 1, bits), exponent};
    double *solution = NEW(arena, double, system->size);
    for (size_t j = 0; j < system->size; j++) {
        mpfr_mul_2si(step.s, system->residual + j, -exponent, MPFR_RNDN);
        solution[j] = to_double(step.s);
    }
    dense_lu_solve_transposed(lu, solution);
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
    const RefinementStep *step = context;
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
    const DenseLu lu = matrix_new(system, 1, to_double(system->diagonal));
    for (size_t j = 0; j < n; j++) {
        if (number)
            lu.matrix[j * n] = to_double(system->border + j);
        else
            chebyshev_add_basis(lu.matrix + j * n, n, to_double(system->border + j), 1);
    }
    dense_lu_factor(&lu); /* if it is singular, the residual does not fall */
    for (mpfr_exp_t exponent = collocation_residual_exponent(system); exponent > goal;) {
        Arena *scratch = arena_child(system->arena);
        const RefinementStep step = step_new(scratch, system, &lu, number != NULL, exponent, goal);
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
    const double *image_at_nodes = matrix_new(system, 1 / scale, 0).matrix;
    const DenseLu interpolation = matrix_new(system, 0, 1);
    dense_lu_factor(&interpolation);
    double *f = NEW(system->arena, double, n), *image = NEW(system->arena, double, n);
    f[0] = 1;
    for (size_t i = 0; i < POWER_ITERATIONS; i++) {
        for (size_t j = 0; j < n; j++) {
            image[j] = 0;
            for (size_t k = 0; k < n; k++)
                image[j] += image_at_nodes[j * n + k] * f[k];
        }
        dense_lu_solve_transposed(&interpolation, image);
        for (size_t k = 0; k < n; k++)
            f[k] = image[k] / image[0];
    }
    precise_from_doubles(eigenfunction->coefficients, f, n);
    mpfr_set_d(eigenvalue, image[0], MPFR_RNDN);
    chebyshev_update(eigenfunction);
}
