#include "numerics/shifted_lu.h"

#include "base/cancel.h"

enum { SHORT_ROW = 32 }; /* entries: a matrix of such rows is factored without a pause */

typedef double Parts __attribute__((vector_size(SHIFT_COUNT * sizeof(double)), may_alias));

typedef struct __attribute__((may_alias)) {
    Parts real, imaginary;
} Complex;

LANE_INLINE Complex product(const Complex *a, const Complex *b) {
    return (Complex){a->real * b->real - a->imaginary * b->imaginary,
                     a->real * b->imaginary + a->imaginary * b->real};
}

LANE_INLINE void subtract_product(Complex *from, const Complex *a, const Complex *b) {
    const Complex term = product(a, b);
    from->real -= term.real;
    from->imaginary -= term.imaginary;
}

/* Part by part, which keeps both in registers. */
LANE_INLINE void assign(Complex *to, const Complex *from) {
    to->real = from->real;
    to->imaginary = from->imaginary;
}

/* Row by row (Doolittle's form). The diagonal holds reciprocals. */
void shifted_lu_factor(ShiftedLu lu, const double *shifts, double h, const double *matrix,
                       Pack *work) {
    const Elimination plan = *lu.plan;
    const Sparsity pattern = *lu.pattern;
    const Complex zero = {{0}, {0}}, *shift = (const Complex *)shifts;
    Complex *factors = (Complex *)lu.factors, *row = (Complex *)work;
    for (size_t k = 0; k < plan.size; k++) {
        const size_t i = plan.pivots[k], first = plan.starts[k], diagonal = plan.diagonals[k],
                     end = plan.starts[k + 1];
        if (end - first > SHORT_ROW)
            cancel_point((end - first) * (end - first));
        for (size_t entry = first; entry < end; entry++)
            assign(&row[plan.columns[entry]], &zero);
        assign(&row[i], shift);
        for (size_t entry = pattern.starts[i], last = pattern.starts[i + 1]; entry < last; entry++)
            row[pattern.columns[entry]].real -= h * matrix[entry];
        for (size_t entry = first; entry < diagonal; entry++) {
            const size_t j = plan.columns[entry], above = plan.diagonals[plan.ranks[j]],
                         last = plan.starts[plan.ranks[j] + 1];
            const Complex multiplier = product(&row[j], &factors[above]);
            assign(&factors[entry], &multiplier);
            for (size_t upper = above + 1; upper < last; upper++)
                subtract_product(&row[plan.columns[upper]], &multiplier, &factors[upper]);
        }
        const Parts scale = 1 / (row[i].real * row[i].real + row[i].imaginary * row[i].imaginary);
        factors[diagonal].real = scale * row[i].real;
        factors[diagonal].imaginary = -scale * row[i].imaginary;
        for (size_t entry = diagonal + 1; entry < end; entry++)
            assign(&factors[entry], &row[plan.columns[entry]]);
    }
}

void shifted_lu_solve(ShiftedLu lu, Pack *x) {
    const Elimination plan = *lu.plan;
    const Complex *factors = (const Complex *)lu.factors;
    Complex *unknowns = (Complex *)x;
    for (size_t k = 0; k < plan.size; k++) {
        Complex *own = &unknowns[plan.pivots[k]], sum = {own->real, own->imaginary};
        for (size_t entry = plan.starts[k]; entry < plan.diagonals[k]; entry++)
            subtract_product(&sum, &factors[entry], &unknowns[plan.columns[entry]]);
        assign(own, &sum);
    }
    for (size_t k = plan.size; k-- > 0;) {
        Complex *own = &unknowns[plan.pivots[k]], sum = {own->real, own->imaginary};
        for (size_t entry = plan.diagonals[k] + 1; entry < plan.starts[k + 1]; entry++)
            subtract_product(&sum, &factors[entry], &unknowns[plan.columns[entry]]);
        const Complex solved = product(&sum, &factors[plan.diagonals[k]]);
        assign(own, &solved);
    }
}
