/* The order conditions, one for each rooted tree (Butcher). A tree's weight at each stage is the
 * product over its subtrees of A times their weights, and b times that must be 1 / density. */
#include "solver/interpolant.h"

#include <complex.h>
#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

enum { HIGHEST_ORDER = 8, TREES = 200 };

typedef struct {
    int order;
    size_t last_child; /* children are grafted in order, so that each tree is made once */
    size_t child_count;
    double density, weight[MAX_STAGES];
    double chain[MAX_STAGES]; /* the weight if the root had just this child, for Rosenbrock */
} Tree;

typedef struct {
    size_t stages;
    const double (*a)[MAX_STAGES];
    const double (*beta)[MAX_STAGES]; /* used instead of `a` at a node with one child */
} Stages;

static double times_row(const double *row, const double *weight, size_t count) {
    double sum = 0;
    for (size_t j = 0; j < count; j++)
        sum += row[j] * weight[j];
    return sum;
}

static const double *weight_of(const Tree *tree) {
    return tree->child_count == 1 ? tree->chain : tree->weight;
}

static Tree graft(const Tree *stock, const Tree *trees, size_t child, Stages method) {
    const Tree *scion = &trees[child];
    Tree tree = {stock->order + scion->order,
                 child,
                 stock->child_count + 1,
                 stock->density / stock->order * scion->density * (stock->order + scion->order),
                 {0},
                 {0}};
    for (size_t i = 0; i < method.stages; i++) {
        tree.weight[i] = stock->weight[i] * times_row(method.a[i], weight_of(scion), method.stages);
        tree.chain[i] = times_row(method.beta[i], weight_of(scion), method.stages);
    }
    return tree;
}

static size_t grow_trees(Tree *trees, Stages method) {
    size_t count = 1;
    trees[0] = (Tree){.order = 1, .density = 1};
    for (size_t i = 0; i < MAX_STAGES; i++)
        trees[0].weight[i] = 1;
    for (int order = 2; order <= HIGHEST_ORDER; order++)
        for (size_t stock = 0, known = count; stock < known; stock++)
            for (size_t child = trees[stock].last_child; child < known; child++)
                if (trees[stock].order + trees[child].order == order)
                    trees[count++] = graft(&trees[stock], trees, child, method);
    return count;
}

/* The highest order up to which weights `b` give the solution at `fraction` of the step. */
static int order_of(Stages method, const double *b, double fraction) {
    static Tree trees[TREES];
    cr_assert_eq(grow_trees(trees, method), TREES); /* OEIS A087803 */
    for (size_t t = 0; t < TREES; t++)
        if (fabs(times_row(b, weight_of(&trees[t]), method.stages) -
                 pow(fraction, trees[t].order) / trees[t].density) > 1e-12)
            return trees[t].order - 1;
    return HIGHEST_ORDER;
}

static Stages stages_of(const Tableau *tableau) {
    return (Stages){MAX_STAGES, tableau->a, tableau->a};
}

static const Method *named(const char *name) {
    const Method *method = method_table;
    while (strcmp(method->name, name) != 0)
        method++;
    return method;
}

Test(tables, runge_kutta_methods_have_exactly_their_order) {
    const char *const names[] = {"euler", "heun", "midpoint", "rk4", "dopri5", "dop853"};
    const int orders[] = {1, 2, 2, 4, 5, 8};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const Tableau *tableau = named(names[i])->tableau;
        cr_expect_eq(order_of(stages_of(tableau), tableau->a[tableau->stages], 1), orders[i], "%s",
                     names[i]);
        cr_expect_eq(named(names[i])->order, orders[i]);
        for (size_t row = 0; row < MAX_STAGES; row++) {
            double sum = 0;
            for (size_t j = 0; j < row; j++)
                sum += tableau->a[row][j];
            cr_expect_float_eq(sum, tableau->c[row], 1e-14);
        }
    }
}

static int embedded_order(const Tableau *tableau, const double *error) {
    double b[MAX_STAGES];
    for (size_t j = 0; j < MAX_STAGES; j++)
        b[j] = tableau->a[tableau->stages][j] - error[j];
    return order_of(stages_of(tableau), b, 1);
}

Test(tables, embedded_methods_have_their_order) {
    const Tableau *dopri5 = named("dopri5")->tableau;
    cr_expect_eq(embedded_order(dopri5, dopri5->error), 4);
    cr_expect_eq(embedded_order(&dop853_tableau, dop853_tableau.error), 5);
    cr_expect_eq(embedded_order(&dop853_tableau, dop853_tableau.coarse_error), 3);
}

static int dense_order(const Tableau *tableau, double fraction) {
    double basis[MAX_INTERPOLANT_TERMS], slopes[MAX_INTERPOLANT_TERMS], b[MAX_STAGES];
    interpolant_basis(basis, slopes, 3 + tableau->dense_terms, fraction);
    for (size_t j = 0; j < MAX_STAGES; j++) {
        const double whole = tableau->a[tableau->stages][j], first = j == 0,
                     last = j == tableau->stages;
        b[j] =
            basis[0] * whole + basis[1] * (first - whole) + basis[2] * (2 * whole - first - last);
        for (size_t k = 0; k < tableau->dense_terms; k++)
            b[j] += basis[3 + k] * tableau->dense[k][j];
    }
    return order_of(stages_of(tableau), b, fraction);
}

Test(tables, dense_output_has_its_order) {
    cr_expect_eq(dense_order(named("dopri5")->tableau, 0.37), 4);
    cr_expect_eq(dense_order(&dop853_tableau, 0.37), 7);
}

/* The table is for u = Gamma k, with C = 1 / gamma - Gamma^-1 (Hairer and Wanner, IV.7). */
Test(tables, the_rosenbrock_method_has_order_4_and_is_l_stable) {
    enum { S = ROSENBROCK_STAGES };
    const RosenbrockTable *table = named("rosenbrock")->rosenbrock;
    double gamma[S][S] = {0}, alpha[MAX_STAGES][MAX_STAGES] = {0},
           beta[MAX_STAGES][MAX_STAGES] = {0};
    double b[MAX_STAGES] = {0}, embedded[MAX_STAGES] = {0}, dense[MAX_STAGES] = {0};
    for (size_t i = 0; i < S; i++) {
        double time = 0, d = 0;
        for (size_t j = 0; j <= i; j++) {
            gamma[i][j] = table->gamma * (i == j);
            for (size_t k = j; k < i; k++) {
                gamma[i][j] += table->gamma * table->c[i][k] * gamma[k][j];
                alpha[i][j] += table->a[i][k] * gamma[k][j];
            }
            beta[i][j] = alpha[i][j] + gamma[i][j];
            time += alpha[i][j], d += gamma[i][j];
        }
        cr_expect_float_eq(time, table->alpha[i], 1e-13);
        cr_expect_float_eq(d, table->d[i], 1e-13);
    }
    for (size_t j = 0; j < S; j++) {
        b[j] = beta[S - 1][j], embedded[j] = alpha[S - 1][j], dense[j] = 0.37 * b[j];
        for (size_t k = 0; k < S; k++)
            dense[j] +=
                0.37 * 0.63 * (table->dense[0][k] + 0.37 * table->dense[1][k]) * gamma[k][j];
    }
    const Stages stages = {S, (const double(*)[MAX_STAGES])alpha,
                           (const double(*)[MAX_STAGES])beta};
    cr_expect_eq(order_of(stages, b, 1), 4);
    cr_expect_eq(order_of(stages, embedded, 1), 3);
    cr_expect_eq(order_of(stages, dense, 0.37), 3);
    /* R(z) = 1 + z b (1 - z beta)^-1 1 is at most 1 on the imaginary axis, and tends to 0. */
    for (int power = -20; power <= 40; power++) {
        const double complex z = I * ldexp(1, power);
        double complex k[S], growth = 1;
        for (size_t i = 0; i < S; i++) {
            k[i] = 1;
            for (size_t j = 0; j < i; j++)
                k[i] += z * beta[i][j] * k[j];
            k[i] /= 1 - z * beta[i][i];
            growth += z * b[i] * k[i];
        }
        cr_expect_leq(cabs(growth), power == 40 ? 1e-10 : 1 + 1e-13);
    }
}

/* The weights must integrate t^k over one step, from the slopes at 1, 0, -1... */
static int adams_order(const double *weights) {
    for (int power = 0;; power++) {
        double sum = 0;
        for (int j = 0; j <= MAX_ADAMS_STEPS; j++)
            sum += weights[j] * pow(1 - j, power);
        if (fabs(sum - 1.0 / (power + 1)) > 1e-13)
            return power;
    }
}

Test(tables, adams_methods_have_exactly_their_order) {
    cr_expect_eq(adams_order(named("ab2")->adams->predictor), 2);
    cr_expect_eq(adams_order(named("abm4")->adams->predictor), 4);
    cr_expect_eq(adams_order(named("abm4")->adams->corrector), 4);
}
