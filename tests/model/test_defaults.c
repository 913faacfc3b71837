/* `@` options and `#:` lines. */
#include "support/reading.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(defaults, .init = reading_begin, .fini = reading_end);

static void expect_default(const Model *model, const char *option, const char *value) {
    const char *found = model_default(model, option);
    cr_expect_str_eq(found ? found : "(none)", value);
}

Test(defaults, numerical_options_are_honoured_and_the_rest_passed_over) {
    const Model *model =
        loaded("x'=1\n@ TOTAL=100, dt=.01 t0=5,trans=25,toler=1e-7,atol=1e-9\n"
               "@ xp=x, xlo=-1, but=quit:fq, dtmax=1, nmax=20, bounds=1e6, nout=3");
    expect_default(model, "start", "5");
    expect_default(model, "transient", "20");
    expect_default(model, "time", "80");
    expect_default(model, "dt", "0.01");
    expect_default(model, "rtol", "1e-07");
    expect_default(model, "atol", "1e-09");
    cr_expect_eq(model->defaults.count, 6);
    loaded_with_warning("x'=1\n@ totl=5", "did you mean 'total'?");
    expect_default(loaded_with_warning("x'=1\n@ total=5, trans=9", "leaves nothing"), "time", "5");
    expect_refusal("x'=1\n@ dt=0", "'dt' must be above 0");
    expect_refusal("x'=1\n@ dt=-0.1", "negate the right-hand sides");
    expect_refusal("x'=1\n@ total=", "write total=VALUE");
}

Test(defaults, a_map_has_no_step) {
    const Model *model = loaded("x'=x\n@ meth=d, dt=0.5, total=2.5");
    expect_default(model, "time", "2");
    cr_expect_eq(model->defaults.count, 1);
    cr_expect_eq(loaded_with_warning("x(t+1)=x\n@ meth=euler", "makes a map")->kind, MODEL_MAP);
}

Test(defaults, a_method_goes_by_its_first_letter) {
    static const char *const cases[][2] = {
        {"euler", "euler"},   {"modeuler", "heun"}, {"Runge-Kutta", "rk4"},
        {"rk4", "rk4"},       {"adams", "abm4"},    {"backeul", "backward-euler"},
        {"qualrk", "dopri5"}, {"5dp", "dopri5"},    {"83dp", "dop853"},
        {"8", "dop853"},      {"gear", "radau"},    {"stiff", "radau"},
        {"cvode", "radau"},   {"2rb", "rosenbrock"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_default(loaded(string_format(reading_arena(), "x'=1\n@ meth=%s", cases[i][0])),
                       "solver", cases[i][1]);
    const Model *model = loaded_with_warning("x'=1\n@ meth=dopri5", "first letter");
    cr_expect_eq(model->kind, MODEL_FLOW);
    expect_default(model, "solver", "dopri5");
    expect_refusal("x'=1\n@ meth=dormand", "makes the model a map");
    expect_refusal("x'=1\n@ meth=lsoda", "unknown method 'lsoda'");
}

Test(defaults, xppaut_angles_and_sections_carry_over) {
    Model *model = loaded("x'=1\ny'=1\n@ fold=y, poimap=section, poivar=x, poipln=2, poisgn=-1");
    cr_expect_eq(model->variables.items[0].angle_period, NO_NODE);
    cr_expect_eq(formula_value(model->graph, model->variables.items[1].angle_period, NULL),
                 2 * M_PI);
    expect_default(model, "section", "x=2");
    expect_default(model, "direction", "down");
    expect_default(loaded("x'=1\n@ poimap=section, poivar=t, poipln=3"), "strobe", "3");
    expect_default(loaded("x'=1\n@ poimap=maxmin, poivar=x"), "maxima", "x");
}

Test(defaults, marked_lines_suggest_options) {
    const Model *model =
        loaded("#: title  The `Brusselator` #2 \\\n#: sweep A = 0.5 : 2*pi : 9 : log\n"
               "#: sweep x = 1, max(2,3)\n#: section x = a - 1 # a plane\n"
               "#: direction both\n#: variable x\n#: range −1:1\n"
               "par a=1\nx'=a\n@ total=3\ndone\n#: time 7\n#: transient 0");
    cr_expect_str_eq(model->title, "The `Brusselator` #2 \\");
    expect_default(model, "time", "7");
    expect_default(model, "transient", "0");
    expect_default(model, "sweep", "x=1,max(2,3)");
    cr_expect_str_eq(model->defaults.items[1].value, "a=0.5:2*pi:9:log");
    expect_default(model, "section", "x=a-1");
    expect_default(model, "direction", "both");
    expect_default(model, "range", "-1:1");
}

Test(defaults, exact_solutions_read_initial_values_and_time) {
    Model *model = loaded("#: exact n = n(0) + r*t\n#: conserved Gap = n - r*t\n#: angle n = 2*r\n"
                          "par r=3\nn'=r\ninit n=5");
    double *inputs = model_inputs(reading_arena(), model);
    inputs[model_time_slot(model)] = 2;
    inputs[model_state_slot(model)] = 100;
    cr_expect_eq(formula_value(model->graph, model->variables.items[0].exact, inputs), 11);
    cr_expect_eq(formula_value(model->graph, model->variables.items[0].angle_period, inputs), 6);
    cr_assert_eq(model->conserved.count, 1);
    cr_expect_str_eq(model->conserved.items[0].name, "gap");
    cr_expect_eq(formula_value(model->graph, model->conserved.items[0].value, inputs), 94);
    cr_expect_eq(model->aux.count, 0);
}

Test(defaults, marked_lines_are_checked_when_read) {
    static const char *const cases[][2] = {{"swep rate=0:1", "did you mean 'sweep'?"},
                                           {"sweep rat=0:1", "did you mean 'rate'?"},
                                           {"sweep rate=1:1", "range is empty"},
                                           {"sweep rate=0:nan", "NaN"},
                                           {"sweep rate=0:1:0", "count of points"},
                                           {"sweep rate=0:1:5:log", "both ends above 0"},
                                           {"sweep rate=1:2:5:lin", "only 'log'"},
                                           {"sweep w=0:1", "declare it with par"},
                                           {"sweep 0:1", "write '#: sweep"},
                                           {"range 2:1", "lower end first"},
                                           {"exact x = x*t", "cannot depend on the variables"},
                                           {"exact rate = 1", "is a parameter"},
                                           {"angle x = -1", "above 0"},
                                           {"strobe x", "cannot depend on the variables"},
                                           {"section x = nope", "unknown name 'nope'"},
                                           {"direction left", "up, down or both"},
                                           {"time 0", "above 0"},
                                           {"transient -1", "negative"},
                                           {"maxima", "needs a value"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *text =
            string_format(reading_arena(), "par rate=1\nw=2\nx'=w\n#: %s", cases[i][0]);
        expect_refusal(text, cases[i][1]);
        expect_refusal(text, "test.ode:4:");
    }
    expect_refusal("x(t+1)=x\n#: strobe 1", "this model is a map");
    expect_refusal("x'=x(0)", "'#: exact'");
}
