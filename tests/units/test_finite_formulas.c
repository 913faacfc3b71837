/* Formulas whose value is finite although doubles overflow or meet 0/0 on the way. The expected
 * values are closed forms and Taylor series. */
#include "kernel/kernel.h"
#include "model/derivative.h"
#include "model/hazard.h"
#include "model/query.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static void begin(void) {
    scratch_open();
    setenv("FEIGEN_CACHE", scratch_path("cache"), 1);
}

TestSuite(finite_formulas, .init = begin, .fini = scratch_close);

#define PARAMETERS "par k=1000, n=200, m=1, c=35, tiny=1e-30, a=0, h=40.1, g=40.1, tenth=0.1"

typedef struct {
    const char *formula;
    double x, value, slope; /* a slope of NaN is not looked at */
} Case;

typedef struct {
    double value, slope;
} Evaluated;

/* By the scalar evaluator, and then by a kernel for the value and one for the slope. */
static void evaluate(Evaluated *results, const char *formula, double x, Engine engine) {
    Arena *arena = scratch_arena;
    Model *model;
    Diagnostic diagnostic;
    const char *text = string_format(arena, "x'=%s; y'=0; " PARAMETERS, formula);
    cr_assert_eq(model_parse_inline(&model, arena, text, NULL, &diagnostic), FG_OK, "%s", formula);
    Node roots[] = {model->variables.items[0].rule, NO_NODE};
    const Formula rule = formula_new(arena, model->graph, roots, 1);
    derivative_jacobian(roots + 1, &rule, model_state_slot(model), 1);
    double *inputs = model_inputs(arena, model);
    inputs[model_state_slot(model)] = x;
    results[0] = (Evaluated){formula_value(model->graph, roots[0], inputs),
                             formula_value(model->graph, roots[1], inputs)};

    KernelSet *set = kernels_new(arena, model->graph, model_slot_count(model));
    const Kernel *kernels[2];
    for (size_t k = 0; k < 2; k++)
        kernels[k] = kernels_add(set, (KernelSpec){.outputs = roots + k, .output_count = 1});
    cr_assert_eq(kernels_build(set, engine, 1, NULL), engine);
    Row *frame = kernels_frame(set, arena), *outputs = NEW(arena, Row, 2);
    const size_t lane = 11;
    for (size_t slot = 0; slot < model_slot_count(model); slot++)
        frame[slot][lane] = inputs[slot];
    for (size_t k = 0; k < 2; k++)
        kernel_run(kernels[k], frame, outputs + k, 1, lane + 1);
    results[1] = (Evaluated){outputs[0][lane], outputs[1][lane]};
}

static void expect_case(Case expected, Engine engine, double tolerance) {
    Evaluated results[2];
    evaluate(results, expected.formula, expected.x, engine);
    for (size_t k = 0; k < 2; k++) {
        cr_expect(fabs(results[k].value - expected.value) <=
                      tolerance * fabs(expected.value) + 1e-300,
                  "%s at %g is %.17g", expected.formula, expected.x, results[k].value);
        cr_expect(isnan(expected.slope) || fabs(results[k].slope - expected.slope) <=
                                               100 * tolerance * fmax(fabs(expected.slope), 1),
                  "the slope of %s at %g is %.17g", expected.formula, expected.x, results[k].slope);
    }
}

static void expect_cases(const Case *cases, size_t count) {
    for (size_t i = 0; i < count; i++)
        expect_case(cases[i], ENGINE_INTERPRETED, 1e-12);
}

Test(finite_formulas, overflow_on_the_way_is_made_good) {
    const double odds = pow(34.0 / 35, 200), hill = odds / (1 + odds);
    const Case cases[] = {{"1/(1+exp(-k*x))", -80, 0, 0},
                          {"1/(1+exp(-k*x))", -0.709, exp(-709), 0},
                          {"2*exp(k*x)/(3+4*exp(k*x))", 1e20, 0.5, 0},
                          {"(exp(k*x)-exp(-k*x))/(exp(k*x)+exp(-k*x))", -3, -1, 0},
                          {"sinh(k*x)/cosh(k*x)", -3, -1, 0},
                          {"1/cosh(k*x)^2", 0.5, 0, 0},
                          {"log(1+exp(k*x))", 2, 2000, 1000},
                          {"1/(1+log(1+exp(x)))", 999, 1e-3, -1e-6},
                          {"log10(1+10^x)", 400, 400, 1},
                          {"log(exp(x)+exp(x))", -900, M_LN2 - 900, 1},
                          {"asinh(exp(x))", 900, 900 + M_LN2, 1},
                          {"exp(x)/(exp(x)+exp(x+1))", 709, 1 / (1 + M_E), 0},
                          {"x^n/(c^n+x^n)", 34, hill, 200 * hill * (1 - hill) / 34},
                          {"x^n/(tiny^n+x^n)", 1e-30, 0.5, 50e30},
                          {"x^11/(tiny^11+x^11)", 2e-29, 1 / (1 + pow(20, -11)), NAN},
                          {"x^201/abs(x)^201", -100, -1, 0},
                          {"exp(x)*exp(-x)", 800, 1, 0},
                          {"sqrt(exp(x))*exp(-x/2)", 1300, 1, 0},
                          {"exp(x^2)*erfc(x)", 1000, (1 - 0.5e-6 + 0.75e-12) / (1000 * sqrt(M_PI)),
                           -1e-6 * (1 - 1.5e-6) / sqrt(M_PI)}};
    expect_cases(cases, COUNT_OF(cases));
}

Test(finite_formulas, a_removable_singularity_gives_its_limit) {
    const Case cases[] = {{"(x+40)/(1-exp(-(x+40)/10))", -40, 10, 0.5},
                          {"(tenth*x+4)/(1-exp(-(x+40)/10))", -40, 1, 0.05},
                          {"(x+h)/(1-exp(-(x+g)/10))", -40.1, 10, 0.5},
                          {"(x+40.1)/(1-exp(-(x+g)/10))", -40.1, 10, 0.5},
                          {"x*(3-2*exp(-x/25))/(1-exp(-x/25))", 0, 25, 2.5},
                          {"(1-exp(-x/tiny))*tiny/x", 0, 1, -0.5e30},
                          {"(x^a-1)/a", 2, M_LN2, 0.5},
                          {"x*sin(a)/a", 3, 3, 1},
                          {"sin(x)/x/(1+(x/1e-7)^8)", 1e-7, 0.5, -2e7},
                          {"sin(x^4)/x^4+1", pow(M_PI, 0.25), 1, -4 / pow(M_PI, 0.25)},
                          {"sin(x)/(x-pi)", M_PI, -1, 0},
                          {"x*log(x)", 0, 0, NAN},
                          {"(1-x)*log(1-x)+y*log(y)", 1, 0, NAN},
                          {"x^m", 0, 0, 1},
                          {"1/(1+(c/x)^m)", 0, 0, 1.0 / 35},
                          {"1/(1+exp(m*log(c/x)))", 0, 0, 1.0 / 35},
                          {"exp(-1/x^2)", 0, 0, 0},
                          {"sin(sqrt(x^2+y^2))/sqrt(x^2+y^2)", 0, 1, 0},
                          {"heav(x)+abs(x)+atan(x)/x", 0, 2, 1},
                          {"heav(t)*atan(x)/x", 0, 1, 0},
                          {"if(x==0)then(5)else(sin(x)/x)", 0, 5, 0}};
    expect_cases(cases, COUNT_OF(cases));
}

Test(finite_formulas, values_and_slopes_are_true_beside_one) {
    static const struct {
        const char *formula;
        double centre, terms[3]; /* of its series, the next of which is lost at 1e-4 */
    } forms[] = {{"(x+40)/(1-exp(-(x+40)/10))", -40, {10, 0.5, 1.0 / 120}},
                 {"(x+40)/(1-exp(-0.1*x-4))", -40, {10, 0.5, 1.0 / 120}},
                 {"1/(exp(x)-1)*x", 0, {1, -0.5, 1.0 / 12}},
                 {"sin(3*x)/x", 0, {3, 0, -4.5}},
                 {"erf(x)/x", 0, {M_2_SQRTPI, 0, -M_2_SQRTPI / 3}},
                 {"(1-cos(x))/x^2", 0, {0.5, 0, -1.0 / 24}},
                 {"(x-sin(x))/x^3", 0, {1.0 / 6, 0, -1.0 / 120}},
                 {"log(1+x)/x", 0, {1, -0.5, 1.0 / 3}},
                 {"1/tanh(x)-1/x", 0, {0, 1.0 / 3, 0}},
                 {"(x^3-1)/(x-1)", 1, {3, 3, 1}}};
    static const double distances[] = {0, 1e-200, -1e-16, 1e-14, -1e-11, 1e-8, -1e-6, 1e-5};
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        for (size_t j = 0; j < COUNT_OF(distances); j++) {
            const double *t = forms[i].terms, x = forms[i].centre + distances[j];
            const double u = x - forms[i].centre;
            expect_case(
                (Case){forms[i].formula, x, t[0] + u * (t[1] + u * t[2]), t[1] + 2 * u * t[2]},
                ENGINE_INTERPRETED, 1e-9);
        }
}

Test(finite_formulas, what_has_no_limit_stays_undefined) {
    static const struct {
        const char *formula;
        double x;
    } cases[] = {{"1/x", 0},
                 {"1/x^2", 0},
                 {"log(x)", 0},
                 {"0*log(x)", -1},
                 {"x/abs(x)", 0},
                 {"sign(x)/x", 0},
                 {"max(x,0)/x", 0},
                 {"sin(x)/x^2", 0},
                 {"sin(1/x)", 0},
                 {"x/y", 0},
                 {"x/a", 0},
                 {"x*y/(x^2+y^2)", 0},
                 {"x*y/abs(x*y)", 0},
                 {"exp(1/x)/(1+exp(1/x))", 0},
                 {"exp(2*x)/exp(x)", 800},
                 {"1/(x-0.1)", 0.1},
                 {"1/(1+cos(x))", M_PI},
                 {"(x-pi)/abs(x-pi)", M_PI}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Evaluated results[2];
        evaluate(results, cases[i].formula, cases[i].x, ENGINE_INTERPRETED);
        cr_expect(!isfinite(results[0].value) && !isfinite(results[1].value), "%s",
                  cases[i].formula);
    }
}

Test(finite_formulas, compiled_kernels_take_the_slow_path_too) {
    expect_case((Case){"log(1+exp(x+900))+x/(1-exp(-x))", 1e-12, 901, 1.5}, ENGINE_COMPILED, 1e-12);
}

Test(finite_formulas, only_a_formula_that_can_fail_is_watched) {
    static const char *const safe[] = {"k*x*(1-x)^3", "(y-x)/k+sin(x)", "1/(1+exp(-k*x))"};
    for (size_t i = 0; i < COUNT_OF(safe); i++) {
        Model *model;
        Diagnostic diagnostic;
        const char *text = string_format(scratch_arena, "x'=%s; y'=0; par k=2", safe[i]);
        cr_assert_eq(model_parse_inline(&model, scratch_arena, text, NULL, &diagnostic), FG_OK);
        cr_expect_null(model_rules(scratch_arena, model).hazards, "%s", safe[i]);
    }
}

/* At rest on v = -40, where the rate's slope is 1/20, with a synapse far in saturation. */
#define NEURON \
    "-e 'dv/dt=1-(v+40)/10/(1-exp(-(v+40)/10)); ds/dt=exp(-30*v)/(1+exp(-30*v))-s; init v=-40'"

Test(finite_formulas, every_kind_of_solver_rests_on_a_singularity) {
    static const char *const solvers[] = {"auto", "dopri5", "radau", "rosenbrock", "rk4 --dt 0.05"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        const Computed run =
            computed("lyapunov " NEURON " --transient 100 --time 200 --solver %s", solvers[i]);
        EXPECT_NEAR(value_of(run, "exponents", 0), -0.05, 1e-7);
        EXPECT_NEAR(value_of(run, "exponents", 1), -1, 1e-5);
    }
}

Test(finite_formulas, equilibria_are_judged_in_saturation_and_beside_a_singularity) {
    expect_text(computed("equilibria -e 'dx/dt=1/(1+exp(-1000*x))-x-1; init x=-1'").out,
                "1 stable");
    const Computed run = computed("equilibria -e 'dv/dt=1e-9+1-(v+40)/10/(1-exp(-(v+40)/10))'");
    expect_text(run.out, "1 stable");
    EXPECT_NEAR(value_of(run, "state", 0), -40 + 2e-8, 1e-12);
    EXPECT_NEAR(value_of(run, "eigenvalue_real", 0), -0.05, 1e-9);
}

/* At a = 0 the theta-logistic map is Gompertz's, whose multiplier is 1 - r. */
Test(finite_formulas, a_sweep_over_a_singularity_gives_each_point_its_own_bits) {
    const char *const command = "lyapunov -e 'x(t+1)=x*exp(-r*(x^a-1)/a); par r=0.5, a=0; "
                                "init x=2' --transient 100 --time 300";
    const Computed swept = computed("%s --sweep a=-1:1:21 --engine interpreted", command);
    for (size_t point = 0; point < 21; point++)
        EXPECT_NEAR(value_of(swept, "exponents", point), -M_LN2, 1e-12);
    expect_same_point(swept, 10, computed("%s", command));
    expect_same_datasets(swept, computed("%s --sweep a=-1:1:21 --engine compiled", command));
}

/* A solver adds up its stages, and the slow path would be taken all along a true pole. */
Test(finite_formulas, the_poles_of_two_results_are_not_taken_to_cancel) {
    Model *model;
    Diagnostic diagnostic;
    const char *text = "x'=1/(1-cos(x-a)); y'=1/(1-cos(y-a)); par a=1";
    cr_assert_eq(model_parse_inline(&model, scratch_arena, text, NULL, &diagnostic), FG_OK);
    Graph *g = model->graph;
    const Node x = model->variables.items[0].rule, y = model->variables.items[1].rule;
    graph_add_roles(g, x, ROLE_RESULT);
    graph_add_roles(g, y, ROLE_RESULT);
    const Node sums[] = {graph_op2(g, OP_ADD, x, y),
                         graph_op3(g, OP_FMA, x, graph_constant(g, 3), y)};
    cr_expect_eq(formula_new(scratch_arena, g, sums, COUNT_OF(sums)).hazards->windows.count, 0);
}
