/* Seeded properties of random formulas, which between them use every operator and function. */
#include "kernel/kernel.h"
#include "kernel/precise.h"
#include "model/derivative.h"
#include "model/reader/builtin.h"
#include "support/reading.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FORMULAS = 120, DEPTH = 3, VARIABLES = 3, POINTS = 16, BITS = 400 };

/* Each # takes a smaller formula. The forms keep arguments inside their function's domain and
 * away from its poles, and a variable in each step keeps it off the jump. */
static const char *const forms[] = {"#+#",
                                    "#-#",
                                    "#*#",
                                    "#/(1+#^2)",
                                    "-#",
                                    "#^2",
                                    "#**3/4",
                                    "(1+abs(#))^-2",
                                    "(2+sin(#))^cos(#)",
                                    "pow(2+cos(#),0.7)",
                                    "sin(#)",
                                    "cos(pi*#)",
                                    "tan(sin(#))",
                                    "asin(sin(#)/2)",
                                    "acos(cos(#)/2)",
                                    "atan(#)",
                                    "atan2(#,1+#^2)",
                                    "sinh(sin(#))",
                                    "cosh(sin(#))",
                                    "tanh(#)",
                                    "asinh(#)",
                                    "acosh(2+#^2)",
                                    "atanh(sin(#)/2)",
                                    "exp(-#^2)",
                                    "log(1+#^2)",
                                    "ln(2+sin(#))",
                                    "log10(1+#^2)",
                                    "erf(#)",
                                    "erfc(#)",
                                    "sqrt(1+#^2)",
                                    "flr(#+0.37*x)",
                                    "floor(#+0.37*y)",
                                    "ceil(#+0.37*z)",
                                    "heav(#+0.37*x)",
                                    "sign(#+0.37*y)",
                                    "max(#,0.37*x)",
                                    "min(0.37*y,#)",
                                    "mod(#+0.37*z,1)",
                                    "mod(#+0.37*x,2+sin(#))",
                                    "mod(#+0.37*y,-0.7)",
                                    "if(#<z)then(#)else(#)",
                                    "not(x>=#)",
                                    "(#<=x)&(y>#)",
                                    "(heav(x)==sign(y))|(heav(z)!=1)"};

static unsigned short seed[3] = {2, 7, 1};

static void write_formula(Text *text, const char *form, int depth) {
    static const char *const leaves[] = {"x", "y", "z", "x", "y", "z", "0.3", "1.25"};
    for (; *form; form++) {
        if (*form != '#') {
            text_append(text, form, 1);
        } else if (depth == 1) {
            text_printf(text, "%s", leaves[(size_t)nrand48(seed) % COUNT_OF(leaves)]);
        } else {
            text_printf(text, "(");
            write_formula(text, forms[(size_t)nrand48(seed) % COUNT_OF(forms)], depth - 1);
            text_printf(text, ")");
        }
    }
}

static Model *model;
static const char *texts[FORMULAS];
static Node roots[FORMULAS * (1 + VARIABLES)]; /* the formulas, then their Jacobian */
static Formula formula;
static size_t state;

static void begin(void) {
    scratch_open();
    reading_begin();
    setenv("FEIGEN_CACHE", scratch_path("cache"), 1);
    model = loaded("x'=0\ny'=0\nz'=0");
    state = model_state_slot(model);
    for (size_t i = 0; i < FORMULAS; i++) {
        Text text = text_new(scratch_arena);
        write_formula(&text, forms[i % COUNT_OF(forms)], DEPTH);
        texts[i] = text.chars;
        Diagnostic diagnostic;
        ASSERT_OK(model_expression(&roots[i], model, texts[i], "test", &diagnostic));
    }
    const Formula values = formula_new(scratch_arena, model->graph, roots, FORMULAS);
    derivative_jacobian(roots + FORMULAS, &values, state, VARIABLES);
    formula = formula_new(scratch_arena, model->graph, roots, COUNT_OF(roots));
    for (size_t i = 0; i < COUNT_OF(roots); i++)
        roots[i] = formula.nodes[formula.roots[i]];
}

static void end(void) {
    reading_end();
    scratch_close();
}

TestSuite(random_formulas, .init = begin, .fini = end);

static double random_coordinate(void) {
    return 3 * erand48(seed) - 1.5;
}

static const char *text_of_root(size_t root) {
    return texts[root < FORMULAS ? root : (root - FORMULAS) / VARIABLES];
}

Test(random_formulas, the_forms_leave_no_function_out) {
    for (size_t i = 0; i < builtin_count; i++) {
        const char *call = string_format(scratch_arena, "%s(", builtins[i].name);
        bool used = false;
        for (size_t j = 0; j < COUNT_OF(forms); j++)
            used |= strstr(forms[j], call) != NULL;
        cr_expect(used, "%s", call);
    }
}

/* At 400 bits and a step of 2^-100, a central difference is good to some 60 digits. */
Test(random_formulas, derivatives_agree_with_finite_differences) {
    Precise *middle = precise_new(scratch_arena, &formula, BITS, 0);
    Precise *sides[2] = {precise_new(scratch_arena, &formula, BITS, 0),
                         precise_new(scratch_arena, &formula, BITS, 0)};
    mpfr_ptr inputs = precise_inputs(scratch_arena, model, BITS);
    mpfr_ptr error = precise_numbers(scratch_arena, 1, BITS);
    const double step = 0x1p-100;
    precise_hoist(middle, inputs);
    precise_hoist(sides[0], inputs);
    precise_hoist(sides[1], inputs);
    for (size_t point = 0; point < POINTS; point++) {
        for (size_t v = 0; v < VARIABLES; v++)
            mpfr_set_d(inputs + state + v, random_coordinate(), MPFR_RNDN);
        const size_t along = point % VARIABLES;
        mpfr_ptr moved = inputs + state + along;
        precise_evaluate(middle, inputs);
        mpfr_sub_d(moved, moved, step, MPFR_RNDN);
        precise_evaluate(sides[0], inputs);
        mpfr_add_d(moved, moved, 2 * step, MPFR_RNDN);
        precise_evaluate(sides[1], inputs);
        for (size_t i = 0; i < FORMULAS; i++) {
            mpfr_sub(error, precise_root(sides[1], i), precise_root(sides[0], i), MPFR_RNDN);
            mpfr_div_d(error, error, 2 * step, MPFR_RNDN);
            mpfr_sub(error, error, precise_root(middle, FORMULAS + i * VARIABLES + along),
                     MPFR_RNDN);
            const double size = fabs(mpfr_get_d(error, MPFR_RNDN));
            cr_assert(size < 1e-45, "d/d%c of %s is off by %g", "xyz"[along], texts[i], size);
        }
    }
}

static Row *run_kernel(Engine engine, Row *points) {
    KernelSet *set = kernels_new(scratch_arena, model->graph, model_slot_count(model));
    const Kernel *kernel =
        kernels_add(set, (KernelSpec){.outputs = roots, .output_count = COUNT_OF(roots)});
    cr_assert_eq(kernels_build(set, engine, 1, NULL), engine);
    Row *frame = kernels_frame(set, scratch_arena),
        *outputs = NEW(scratch_arena, Row, COUNT_OF(roots));
    memcpy(frame + state, points, VARIABLES * sizeof(Row));
    kernel_run(kernel, frame, outputs, 1, LANES);
    return outputs;
}

static bool same_bits(double a, double b) {
    return a == b && signbit(a) == signbit(b);
}

Test(random_formulas, both_engines_give_the_same_bits_and_agree_with_mpfr) {
    Row *points = NEW(scratch_arena, Row, VARIABLES);
    for (size_t v = 0; v < VARIABLES; v++)
        for (size_t lane = 0; lane < LANES; lane++)
            points[v][lane] = random_coordinate();
    Row *interpreted = run_kernel(ENGINE_INTERPRETED, points);
    Row *compiled = run_kernel(ENGINE_COMPILED, points);
    Precise *precise = precise_new(scratch_arena, &formula, BITS, 0);
    mpfr_ptr precise_in = precise_inputs(scratch_arena, model, BITS);
    double *inputs = model_inputs(scratch_arena, model), scalar[COUNT_OF(roots)];
    double *steps = NEW(scratch_arena, double, formula.length);
    precise_hoist(precise, precise_in);
    for (size_t lane = 0; lane < LANES; lane++) {
        for (size_t v = 0; v < VARIABLES; v++) {
            inputs[state + v] = points[v][lane];
            mpfr_set_d(precise_in + state + v, points[v][lane], MPFR_RNDN);
        }
        precise_evaluate(precise, precise_in);
        formula_evaluate(scalar, &formula, inputs, steps);
        for (size_t i = 0; i < COUNT_OF(roots); i++) {
            const double value = interpreted[i][lane];
            const double exact = mpfr_get_d(precise_root(precise, i), MPFR_RNDN);
            if (!same_bits(value, compiled[i][lane]) || !same_bits(value, scalar[i]) ||
                !(fabs(value - exact) <= 1e-12 * (1 + fabs(exact))))
                cr_assert_fail("root %zu, of %s: interpreted %a, compiled %a, scalar %a, MPFR %a",
                               i, text_of_root(i), value, compiled[i][lane], scalar[i], exact);
        }
    }
}
