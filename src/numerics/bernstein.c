#include "numerics/bernstein.h"

#include <float.h>
#include <math.h>

#define SMALL_ROOT (1.0 / 64)

enum { MAX_HALVINGS = 40, MAX_ITERATIONS = 60 };

double bernstein_binomial(size_t n, size_t k) {
    double binomial = 1;
    for (size_t j = 0; j < k; j++)
        binomial = binomial * (double)(n - j) / (double)(j + 1);
    return binomial;
}

double bernstein_basis(size_t degree, size_t k, double s) {
    double value = bernstein_binomial(degree, k);
    for (size_t j = 0; j < degree; j++)
        value *= j < k ? s : 1 - s;
    return value;
}

/* Column j is the Lagrange polynomial of node j, built up one linear factor at a time. */
void bernstein_from_values(BernsteinMatrix matrix, size_t degree) {
    for (size_t j = 0; j <= degree; j++) {
        double product[MAX_BERNSTEIN_DEGREE + 2] = {1};
        size_t length = 1;
        for (size_t m = 0; m <= degree; m++) {
            if (m == j)
                continue;
            const double gap = (double)j - (double)m;
            const double at_0 = -(double)m / gap, at_1 = (double)(degree - m) / gap;
            for (size_t k = length + 1; k-- > 0;)
                product[k] = ((double)(length - k) * at_0 * product[k] +
                              (k ? (double)k * at_1 * product[k - 1] : 0)) /
                             (double)length;
            length++;
        }
        for (size_t k = 0; k <= degree; k++)
            matrix[k][j] = k == 0 || k == degree ? j == k : product[k];
    }
}

/* De Casteljau's construction: the parts before and after `at`. */
static void split(Bernstein *left, Bernstein *right, const Bernstein *whole, double at) {
    const size_t degree = whole->degree;
    *left = *right = *whole;
    for (size_t level = 1; level <= degree; level++) {
        for (size_t k = 0; k + level <= degree; k++)
            right->coefficients[k] += at * (right->coefficients[k + 1] - right->coefficients[k]);
        left->coefficients[level] = right->coefficients[0];
    }
}

double bernstein_value(const Bernstein *polynomial, double s) {
    Bernstein left, right;
    split(&left, &right, polynomial, s);
    return right.coefficients[0];
}

/* The value, and through `slope` the derivative, by Horner's rule in s / (1 - s). */
static double evaluate(double *slope, const double *scaled, size_t degree, double s) {
    double value = scaled[0], power = 1;
    *slope = 0;
    for (size_t k = 1; k <= degree; k++) {
        *slope = *slope * (1 - s) - value + (double)k * power * scaled[k];
        power *= s;
        value = value * (1 - s) + power * scaled[k];
    }
    return value;
}

/* Newton's method, kept inside the bracket, from where the control polygon crosses. */
static double only_root(const Bernstein *polynomial, double sign) {
    const size_t degree = polynomial->degree;
    const double *c = polynomial->coefficients;
    double scaled[MAX_BERNSTEIN_DEGREE + 1], binomial = 1, low = 0, high = 1, at = 0.5;
    for (size_t k = 0; k <= degree; k++) {
        scaled[k] = binomial * c[k];
        binomial = binomial * (double)(degree - k) / (double)(k + 1);
        if (k < degree && sign * c[k] > 0 && sign * c[k + 1] <= 0)
            at = ((double)k + c[k] / (c[k] - c[k + 1])) / (double)degree;
    }
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        double slope;
        const double value = evaluate(&slope, scaled, degree, at), next = at - value / slope;
        if (value == 0)
            break;
        if (fabs(next - at) < 1e-8 && next >= low && next <= high)
            return next;
        *(sign * value > 0 ? &low : &high) = at;
        at = next > low && next < high ? next : (low + high) / 2;
    }
    return at;
}

/* A root is found to about 1e-16, so one near 0 is sought again on a piece of its own size. */
double bernstein_sharpen(const Bernstein *polynomial, double root) {
    Bernstein piece = *polynomial, rest;
    Root roots[MAX_BERNSTEIN_DEGREE];
    double width = 1, found = root;
    while (root > 0 && root < SMALL_ROOT && width > DBL_MIN) {
        const Bernstein whole = piece;
        split(&piece, &rest, &whole, 8 * root);
        width *= 8 * root;
        if (bernstein_roots(roots, &piece) != 1)
            break;
        root = roots[0].at, found = width * root;
    }
    return found;
}

typedef struct {
    Root *roots;
    size_t count, most;
} RootList;

static void add_root(RootList *found, double at, double sign_before) {
    if (found->count < found->most)
        found->roots[found->count++] = (Root){at, sign_before < 0};
}

static void search(RootList *found, const Bernstein *polynomial, double from, double width,
                   int halvings) {
    double first = 0, last = 0;
    size_t changes = 0;
    for (size_t k = 0; k <= polynomial->degree; k++) {
        const double coefficient = polynomial->coefficients[k];
        const double sign = (coefficient > 0) - (coefficient < 0);
        changes += sign * last < 0;
        last = sign != 0 ? sign : last;
        first = first != 0 ? first : sign;
    }
    if (changes > 1 && halvings < MAX_HALVINGS) {
        Bernstein left, right;
        split(&left, &right, polynomial, 0.5);
        search(found, &left, from, width / 2, halvings + 1);
        search(found, &right, from + width / 2, width / 2, halvings + 1);
        return;
    }
    if (changes % 2)
        add_root(found, from + width * only_root(polynomial, first), first);
    if (polynomial->coefficients[polynomial->degree] == 0 && last != 0)
        add_root(found, from + width, last);
}

size_t bernstein_roots(Root *roots, const Bernstein *polynomial) {
    RootList found = {roots, 0, polynomial->degree};
    search(&found, polynomial, 0, 1, 0);
    return found.count;
}
