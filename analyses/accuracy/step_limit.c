#include "accuracy/step_limit.h"

#include "model/derivative.h"
#include "model/query.h"
#include "numerics/eigen.h"
#include "numerics/root.h"

#include <math.h>

/* Larger models are judged by their runs alone. */
enum { MAX_VARIABLES = 100, SQUARINGS = 40 };

/* Euler's method lets an undamped oscillation grow at every step, and converges all the same. So
 * only modes whose real part is at least this share of their modulus count. */
#define MIN_DAMPING 0.1
#define MIN_AMPLIFICATION 0.5 /* strong damping at one time must not hide growth at another */
#define LIMIT_TOLERANCE 1e-9  /* relative */

DampedModes damped_modes_find(const Plan *plan, const Truth *truth, const Observer *exact,
                              double start, double end) {
    const Model *model = plan->model;
    const size_t n = model->variables.count;
    DampedModes modes = {0};
    if (n > MAX_VARIABLES)
        return modes;
    Node *entries = NEW(plan->arena, Node, n * n);
    const Formula rules = model_rules(plan->arena, model);
    derivative_jacobian(entries, &rules, model_state_slot(model), n);
    const Formula jacobian = formula_new(plan->arena, model->graph, entries, n * n);
    const Eigen eigen = eigen_new(plan->arena, n);
    double *inputs = model_inputs(plan->arena, model),
           *scratch = NEW(plan->arena, double, jacobian.length);
    for (size_t sample = 0; sample < MODE_SAMPLES; sample++) {
        const double time = end - (end - start) * (double)sample / (2 * MODE_SAMPLES);
        inputs[model_time_slot(model)] = time;
        truth_at(inputs + model_state_slot(model), truth, exact, time);
        formula_evaluate(eigen.matrix, &jacobian, inputs, scratch);
        const bool solved = eigen_solve(&eigen);
        for (size_t i = 0; solved && i < n; i++)
            if (eigen.real[i] < -MIN_DAMPING * eigen_modulus(&eigen, i) && eigen.imaginary[i] >= 0)
                PUSH(plan->arena, modes.damped[sample],
                     eigen.real[i] + eigen.imaginary[i] * (double complex)I);
    }
    return modes;
}

static double modulus(double complex z) {
    return sqrt(creal(z) * creal(z) + cimag(z) * cimag(z));
}

typedef struct {
    double complex at[MAX_ADAMS_STEPS][MAX_ADAMS_STEPS];
} Matrix;

/* The limit of |A^m|^(1/m), by repeated squaring. */
static double spectral_radius(Matrix a) {
    double logarithm = 0;
    for (int squaring = 0; squaring < SQUARINGS; squaring++) {
        double size = 0;
        for (size_t i = 0; i < MAX_ADAMS_STEPS * MAX_ADAMS_STEPS; i++)
            size += modulus(a.at[i / MAX_ADAMS_STEPS][i % MAX_ADAMS_STEPS]);
        if (size == 0 || !isfinite(size))
            return size;
        logarithm += ldexp(elementary_unary(ELEMENTARY_LOG, size), -squaring);
        Matrix square = {0};
        for (size_t i = 0; i < MAX_ADAMS_STEPS; i++)
            for (size_t j = 0; j < MAX_ADAMS_STEPS; j++)
                for (size_t k = 0; k < MAX_ADAMS_STEPS; k++)
                    square.at[i][j] += a.at[i][k] / size * (a.at[k][j] / size);
        a = square;
    }
    return elementary_unary(ELEMENTARY_EXP, logarithm);
}

static double adams_amplification(const AdamsTable *adams, double complex z) {
    Matrix companion = {0};
    for (size_t j = 0; j < adams->steps; j++) {
        const double complex predicted = (j == 0) + z * adams->predictor[j + 1];
        companion.at[0][j] =
            adams->corrector[0] == 0
                ? predicted
                : (j == 0) + z * (adams->corrector[0] * predicted + adams->corrector[j + 1]);
        if (j > 0)
            companion.at[j][j - 1] = 1;
    }
    return spectral_radius(companion);
}

/* The factor by which one explicit step multiplies a solution of y' = lambda y; z = h lambda. */
static double amplification(const Method *method, double complex z) {
    if (method->adams)
        return adams_amplification(method->adams, z);
    double complex stages[MAX_STAGES];
    for (size_t s = 0; s <= method->tableau->stages; s++) {
        stages[s] = 1;
        for (size_t j = 0; j < s; j++)
            stages[s] += z * method->tableau->a[s][j] * stages[j];
    }
    return modulus(stages[method->tableau->stages]);
}

static bool grows(const Method *method, const DampedModes *modes, double step) {
    double product = 1;
    for (size_t sample = 0; sample < MODE_SAMPLES; sample++) {
        double worst = MIN_AMPLIFICATION;
        for (size_t i = 0; i < modes->damped[sample].count; i++)
            worst = fmax(worst, amplification(method, step * modes->damped[sample].items[i]));
        product *= worst;
    }
    return product > 1;
}

typedef struct {
    const Method *method;
    const DampedModes *modes;
    double ends[2], middle; /* the modes grow at the second end */
    bool middle_grows;
} StepBracket;

static double split_bracket(void *context, double share) {
    StepBracket *bracket = context;
    const double low = bracket->ends[0], high = bracket->ends[1];
    bracket->middle = low + share * (high - low);
    bracket->middle_grows = grows(bracket->method, bracket->modes, bracket->middle);
    return bracket->middle_grows ? (bracket->middle - low) / bracket->middle
                                 : (high - bracket->middle) / high;
}

static void keep_part(void *context) {
    StepBracket *bracket = context;
    bracket->ends[bracket->middle_grows] = bracket->middle;
}

double step_limit_find(const Method *method, const DampedModes *modes, double largest) {
    /* The implicit methods here damp every mode that decays. */
    if (!method->tableau || !grows(method, modes, largest))
        return NAN;
    double high = largest;
    while (grows(method, modes, high / 2))
        high /= 2;
    StepBracket bracket = {method, modes, .ends = {high / 2, high}};
    root_bisect((Bisection){split_bracket, keep_part, &bracket, 0.5}, 0.5, LIMIT_TOLERANCE);
    return bracket.ends[1];
}
