#include "support/reading.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(expression, .init = reading_begin, .fini = reading_end);

typedef struct {
    const char *text;
    double value;
} Case;

static void expect_values(const Case *cases, size_t count, double tolerance) {
    Model *model = loaded("x'=0\ninit x=0.3");
    for (size_t i = 0; i < count; i++) {
        const double value = value_in(model, cases[i].text);
        cr_expect(fabs(value - cases[i].value) <= tolerance * fabs(cases[i].value), "%s gave %.17g",
                  cases[i].text, value);
    }
}

Test(expression, operators_rank_as_in_mathematics) {
    static const Case cases[] = {{"1+2*3", 7},
                                 {"8/4/2", 1},
                                 {"8-4-2", 2},
                                 {"-2^2", -4},
                                 {"(-2)^2", 4},
                                 {"2**3", 8},
                                 {"2^-2", 0.25},
                                 {"2^-1*4", 2},
                                 {"2*-3", -6},
                                 {"--2", 2},
                                 {"+2", 2},
                                 {"(2^3)^2", 64},
                                 {"2^(3^2)", 512},
                                 {"1.e1+.5+1E-1*10", 11.5},
                                 {"1<2", 1},
                                 {"2<=2", 1},
                                 {"1>2", 0},
                                 {"2>=3", 0},
                                 {"2==2", 1},
                                 {"2!=2", 0},
                                 {"1<-1", 0},
                                 {"2^2<5", 1},
                                 {"(2*3)<4", 0},
                                 {"2*(3<4)", 2},
                                 {"2&3", 1},
                                 {"2&0", 0},
                                 {"-1|1", 1},
                                 {"0||0", 0},
                                 {"1<2&&2<3", 1},
                                 {"1|1&0", 1},
                                 {"not(0)*3", 3},
                                 {"if(1)then(2)else(3)+10", 12},
                                 {"5 * IF (0) THEN (2) ELSE (3) * 7", 105},
                                 {"sum(1,4)of(i'^2)", 30}};
    expect_values(cases, COUNT_OF(cases), 0);
}

Test(expression, steps_and_remainders_follow_xppaut) {
    static const Case cases[] = {{"heav(0)", 1},    {"heav(-1e-300)", 0},   {"sign(0)", 0},
                                 {"sign(-3)", -1},  {"sign(0.1)", 1},       {"mod(-1,3)", 2},
                                 {"mod(7,3)", 1},   {"mod(-0.25,1)", 0.75}, {"mod(1,-3)", -2},
                                 {"flr(-1.5)", -2}, {"floor(2)", 2},        {"ceil(-1.5)", -1},
                                 {"ceil(1.5)", 2},  {"max(1,2)", 2},        {"min(1,2)", 1},
                                 {"abs(-2)", 2},    {"sqrt(9)", 3},         {"pow(2,3)", 8}};
    expect_values(cases, COUNT_OF(cases), 0);
}

Test(expression, functions_agree_with_the_c_library) {
    const double x = 0.3;
    const Case cases[] = {{"sin(x)", sin(x)},
                          {"cos(x)", cos(x)},
                          {"tan(x)", tan(x)},
                          {"asin(x)", asin(x)},
                          {"acos(x)", acos(x)},
                          {"atan(x)", atan(x)},
                          {"sinh(x)", sinh(x)},
                          {"cosh(x)", cosh(x)},
                          {"tanh(x)", tanh(x)},
                          {"asinh(x)", asinh(x)},
                          {"acosh(1+x)", acosh(1 + x)},
                          {"atanh(x)", atanh(x)},
                          {"exp(x)", exp(x)},
                          {"log(x)", log(x)},
                          {"ln(x)", log(x)},
                          {"log10(x)", log10(x)},
                          {"erf(x)", erf(x)},
                          {"erfc(x)", erfc(x)},
                          {"x^2.5", pow(x, 2.5)},
                          {"x^17", pow(x, 17)},
                          {"atan2(x,-1)", atan2(x, -1)},
                          {"pi", M_PI}};
    expect_values(cases, COUNT_OF(cases), 1e-15);
}

Test(expression, a_polynomial_has_the_bits_of_a_plain_loop) {
    const double x = 0.3;
    const Case cases[] = {{"3.7*x*(1-x)", 3.7 * x * (1 - x)},
                          {"1-1.4*x^2+x", 1 - 1.4 * (x * x) + x},
                          {"x^5", x * x * x * x * x},
                          {"x^-3", 1 / (x * x * x)},
                          {"(x+1e20)-1e20", 0}};
    expect_values(cases, COUNT_OF(cases), 0);
}

/* Multiples of b, and their neighbours, are where a/b rounds up to a whole number. */
Test(expression, mod_is_as_exact_as_fmod) {
    Model *model = loaded("a'=mod(a,b)\nb'=0");
    double *inputs = model_inputs(reading_arena(), model),
           *state = inputs + model_state_slot(model);
    const double divisors[] = {0.1, 2 * M_PI, 3, -0.7, 1e-200};
    for (size_t i = 0; i < COUNT_OF(divisors); i++)
        for (int k = -900; k < 900; k++) {
            const int multiple = k / 3;
            const double b = divisors[i], near = multiple * b;
            const double a = k % 3 == 0 ? near : nextafter(near, k % 2 ? INFINITY : -INFINITY);
            const double truncated = fmod(a, b);
            const bool opposite = truncated != 0 && (truncated < 0) != (b < 0);
            state[0] = a, state[1] = b;
            cr_assert_eq(formula_value(model->graph, model->variables.items[0].rule, inputs),
                         opposite ? truncated + b : truncated, "mod(%a, %a)", a, b);
        }
}

Test(expression, no_branch_hides_an_undefined_value) {
    static const char *const texts[] = {
        "max(u,1)", "max(1,u)", "min(u,1)", "min(1,u)", "heav(u)",
        "sign(u)",  "ceil(u)",  "mod(u,2)", "mod(2,u)", "not(u)",
        "0&u",      "1|u",      "u!=1",     "u<1",      "if(u)then(1)else(1)"};
    Model *model = loaded("x'=0\nu=log(x-1)");
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        cr_expect(isnan(value_in(model, texts[i])), "%s", texts[i]);
    cr_expect_eq(value_in(model, "if(x>1)then(u)else(5)"), 5);
}

Test(expression, two_readings_need_brackets) {
    static const char *const texts[] = {"2^3^2", "2**3**2", "2*3<4", "x<1/2", "x+1>=2", "-x<1",
                                        "4<x^2", "0<x<1",   "1+x&1", "1&x*2", "1|x+2",  "not(x)<3"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        const char *text = string_format(reading_arena(), "x'=%s", texts[i]);
        expect_refusal(text, "two readings");
        expect_refusal(text, "add brackets");
    }
    expect_refusal("x'=if(x < 1/2)then(1)else(0)", "as in (1/2)");
}

Test(expression, slips_get_their_fix) {
    expect_refusal("x'=2x", "write 2*x");
    expect_refusal("par r=1\nx'=r x (1-x)", "write r*x");
    expect_refusal("par r=1\nx'=r*x(1-x)", "write x*(...)");
    expect_refusal("par r=1\nx'=r(1-x)", "write r*(...)");
    expect_refusal("x'=(1+x)(1-x)", "write (1+x)*(...)");
    expect_refusal("par r=1\nx'=rx", "did you mean r*x?");
    expect_refusal("par r=3,7\nx'=r", "write 3.7");
    expect_refusal("r=3,7\nx'=r", "write 3.7");
    expect_refusal("x'=x*(0,5-x)", "write 0.5");
    expect_refusal("x'=1\n@ dt=0,01", "write 0.01");
    expect_refusal("x'=e^x", "exp(x)");
    expect_refusal("x'=sin x", "write sin(...)");
    expect_refusal("x'=x % 2", "mod(a,b)");
    expect_refusal("x'=2*[1-x]", "group with ( )");
    expect_refusal("x'=if(x=1)then(1)else(0)", "==");
    expect_refusal("x'=if x>1 then 1 else 0", "if(CONDITION)then(VALUE)else(VALUE)");
    expect_refusal("x'=(1+x", "never closed");
    expect_refusal("x'=1+x)", "no bracket is open");
    expect_refusal("x'=1+", "the formula ends");
    expect_refusal("x'=max(1)", "takes 2 arguments, not 1");
    expect_refusal("x'=sin(1,2,3)", "takes 1 argument, not 3");
    expect_refusal("x''=-x", "two equations");
    expect_refusal("x(n+1)=x", "x(t+1)=");
    expect_refusal("par sigma=1\nx'=sigam", "did you mean 'sigma'?");
    expect_refusal("x'=sqr(x)", "did you mean 'sqrt'?");
    expect_refusal("x'=k", "par k=VALUE");
    expect_refusal("prams a=1\nx'=a", "test.ode:1:1:");
}

Test(expression, a_message_gives_place_line_and_caret) {
    cr_expect_str_eq(reading_of("# é\r\npar β=1\r\nx' =\tβ − \\\n  β×Gamma").message,
                     "test.ode:4:5: unknown name 'gamma'\n"
                     "      β×Gamma\n"
                     "        ^");
}

Test(expression, a_long_line_is_shown_around_the_caret) {
    Text text = text_new(reading_arena());
    text_printf(&text, "x'=1");
    for (int i = 0; i < 4000; i++)
        text_printf(&text, i == 2000 ? "+oops" : "+x");
    const char *message = reading_of(text.chars).message;
    const char *line = strchr(message, '\n'), *carets = strrchr(message, '\n');
    cr_expect_eq(strstr(line, "oops") - line, strchr(carets, '^') - carets, "%s", message);
    cr_expect_lt(strlen(message), 300);
}

Test(expression, control_characters_stay_out_of_messages) {
    const char *message = reading_of("x'=\x1b[2J\a # \xc2\x9b").message;
    cr_expect_not_null(strstr(message, "x'=?[2J? # ?"), "%s", message);
    expect_refusal("\x1b[32mx'=1", "control character (0x1b");
    cr_expect_null(strpbrk(message, "\x1b\a\x9b"));
}

Test(expression, constants_are_finite_and_nameless) {
    Graph *graph = graph_new(reading_arena());
    Diagnostic diagnostic;
    Node node;
    cr_assert_eq(model_constant(&node, graph, " −8/3 × Pi ", "--set", &diagnostic), FG_OK);
    cr_expect_eq(formula_value(graph, node, NULL), -8.0 / 3 * M_PI);
    static const char *const refused[][2] = {{"nan", "NaN"},           {"0/0", "NaN"},
                                             {"1/0", "infinite"},      {"1e999", "too large"},
                                             {"3,7", "write 3.7"},     {"t", "unknown name"},
                                             {"", "expected a number"}};
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        cr_expect_eq(model_constant(&node, graph, refused[i][0], "--set", &diagnostic), FG_REFUSED);
        cr_expect(strncmp(diagnostic.message, "--set: ", 7) == 0 &&
                      strstr(diagnostic.message, refused[i][1]),
                  "%s", diagnostic.message);
    }
}
