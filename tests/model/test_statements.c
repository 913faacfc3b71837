#include "support/reading.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(statements, .init = reading_begin, .fini = reading_end);

Test(statements, equations_come_in_three_forms) {
    Model *flow = loaded("x' = y + 1\ndY/dT = x - 2\nx(0)=5");
    cr_expect_eq(flow->kind, MODEL_FLOW);
    cr_expect_eq(rule_of(flow, "x"), 1, "a missing initial value is 0");
    cr_expect_eq(rule_of(flow, "Y"), 3);
    Model *map = loaded("x(t + 1) = 2*x(t) + t\ninit x=4");
    cr_expect_eq(map->kind, MODEL_MAP);
    cr_expect_eq(rule_of(map, "x"), 8);
    cr_expect_eq(loaded("x'=x\n@ meth=discrete")->kind, MODEL_MAP);
    cr_expect_eq(loaded("x'=x\ny(t+1)=y\n@ METHOD=Disc")->kind, MODEL_MAP);
    expect_refusal("x'=x\ny(t+1)=y", "line 2 makes the model a map");
    expect_refusal("# nothing\npar a=1", "no equation");
}

Test(statements, keywords_have_short_and_long_spellings) {
    Model *model =
        loaded("p a=1 b=2,c=3 , d = 4\nparam e=-5,\nPARAMS f=.6; g=7 % in mV\n"
               "parameter h=8\nn k=10\nnum l=20\nnumber m=30\ni x=1\ninitial y(0)=2\n"
               "x'=a+b+c+d+e+g+h\ny'=k+l+m\na u=x+y\nauxiliary v=2*u w=3*u\nd\nnonsense");
    cr_expect_eq(model->parameters.count, 8);
    cr_expect_eq(rule_of(model, "x"), 20);
    cr_expect_eq(rule_of(model, "y"), 60);
    cr_assert_eq(model->aux.count, 3);
    cr_expect_eq(value_in(model, "v+w"), 15);
}

Test(statements, a_keyword_before_an_equals_sign_is_a_name) {
    Model *model = loaded("p=1\nd = 2\ni (x) = 3*x\nn '=p+d+i(1)\ndone=4");
    cr_expect_eq(model->parameters.count, 0);
    cr_expect_eq(rule_of(model, "n"), 6);
}

Test(statements, comments_and_continuations) {
    Model *model =
        loaded("% one\n\" {a=2} two\n  # three \\\n-----\nx'=1+\\\n 2+\\ # why\n3 # end\n"
               "set fast {a=2,\\\nb=3}\nbdry x-x'\nb x\nonly x\ndone\ny'=[");
    cr_expect_eq(model->variables.count, 1);
    cr_expect_eq(rule_of(model, "x"), 6);
    expect_refusal("x'=1\n - x", "expected an equation");
    expect_refusal("x'=1\nnmber d=1", "did you mean 'number'?");
}

Test(statements, functions_have_their_own_arguments) {
    Model *model =
        loaded("par a=10\nx'=f(f(1,2),g(x))\nf(x,t)=a*x+t+w\ng(a)=f(a,0)\nw=0.5\nx(0)=3");
    cr_expect_eq(rule_of(model, "x"), 156);
    cr_expect_eq(rule_of(loaded("ceil(x)=7\npar max=2\nx'=ceil(0)+max(max,1)"), "x"), 9);
    cr_expect_eq(rule_of(loaded("g.na(k)=sum(1,k)of(i')\nh(k)=g.na(k)\nx'=h(4)"), "x"), 10);
    expect_refusal("x'=1\nf(y)=y*nope", "unknown name 'nope'");
    expect_refusal("x'=f(1)\nf(y)=g(1)\ng(z)=y", "unknown name 'y'");
    expect_refusal("x'=1\nf(a,A)=a", "two arguments are named 'a'");
}

Test(statements, derived_parameters_and_initial_values_follow_a_parameter) {
    Model *model = loaded_with_warning("par a=1\n!b=2*a\nx'=b\nx(0)=b+1", "XPPAUT");
    size_t slot;
    Diagnostic diagnostic;
    cr_assert_eq(model_assign(&slot, model, "A=5", &diagnostic), FG_OK);
    cr_expect_eq(rule_of(model, "x"), 10);
    cr_expect_eq(value_in(model, "x"), 11);
    expect_refusal("par a=1, b=2*a\nx'=b", "!b=2*a");
    expect_refusal("!b=x\nx'=b", "cannot depend on the variables");
    expect_refusal("par a=1\nnumber b=a\nx'=b", "cannot depend on parameters");
    expect_refusal("x'=1\ny'=1\ninit x=y", "cannot depend on the variables");
    expect_refusal("x'=1\nx(0)=sin(t)", "cannot depend on the time");
    expect_refusal("volt'=1\ninit vlot=1", "did you mean 'volt'?");
}

Test(statements, aux_values_may_repeat_a_name) {
    Model *model = loaded("w=3\nx'=t\naux w=2*w, x=x+1, t=t/2, K.E.=5");
    cr_assert_eq(model->aux.count, 4);
    static const char *const names[] = {"w", "x_", "t_", "k.e."};
    static const double values[] = {6, 1, 0, 5};
    const double *inputs = model_inputs(reading_arena(), model);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        cr_expect_str_eq(model->aux.items[i].name, names[i]);
        cr_expect_eq(formula_value(model->graph, model->aux.items[i].value, inputs), values[i]);
    }
    expect_refusal("x'=1\naux a`b`=1", "cannot be a name");
}

Test(statements, arrays_repeat_a_line) {
    Model *model = loaded("x0'=0\nx[1..3]'=x[j-1]+[j]*k[j]+[j-3]^2\npar k[1..3]=10\n"
                          "x[0..3](0)=[j*2]/4\naux s=sum(0,3)of(shift(x0,i'))");
    cr_expect_eq(model->variables.count, 4);
    cr_expect_eq(rule_of(model, "x1"), 0 + 10 + 4);
    cr_expect_eq(rule_of(model, "x3"), 1 + 30 + 0);
    cr_expect_eq(value_in(model, "s"), 3);
    expect_refusal("x[0..2]'=x[j-1]", "index reaches -1");
    expect_refusal("x[1..2]'=x[j+1]", "unknown name 'x3'");
    expect_refusal("x[3..2]'=1", "is empty");
    expect_refusal("x[1..2]'=x[j/2]", "whole number");
    expect_refusal("par n=3\nx[1..n]'=1", "'number' line");
    expect_refusal("x[1..2]'=shift(x1,2)", "nothing is defined 2 places");
}

Test(statements, blocks_repeat_their_lines_in_turn) {
    Model *model = loaded("number n=3\n%[1..n]\nu[j]'=v[mod(j,n)+1]\n# between\nv[j]'=0\n"
                          "init v[j]=[j]\n%\nw'=1");
    cr_assert_eq(model->variables.count, 7);
    cr_expect_str_eq(model->variables.items[2].name, "u2");
    cr_expect_eq(rule_of(model, "u2"), 3);
    cr_expect_eq(rule_of(model, "u3"), 1);
    expect_refusal("%[1..2]\nx[j]'=1", "never ends");
    expect_refusal("%[1..2]\n%[1..2]\nx[j]'=1\n%\n%", "cannot be nested");
}

Test(statements, differences_from_xppaut_are_reported_once) {
    Model *model = loaded_with_warning("par b=8/3, c=1/3\ninit x=2*pi\nx'=b", "test.ode:1: ");
    cr_expect_eq(rule_of(model, "x"), 8.0 / 3);
    model = loaded_with_warning("x'=1\n@ total = 1, dt = 0.5", "XPPAUT would ignore");
    cr_expect_str_eq(model_default(model, "time"), "1");
    loaded_with_warning("x'=1\n@total=1", "XPPAUT would ignore");
    model = loaded_with_warning("u=v+w\nv=f(1)\nf(a)=a*w\nw=2\nx'=u", "stale");
    cr_expect_eq(rule_of(model, "x"), 4);
    cr_expect_eq(rule_of(loaded_with_warning("par a= 2\nx'=a", "XPPAUT would take 0"), "x"), 2);
    cr_expect_eq(rule_of(loaded_with_warning("par a, b=2\nx'=a+b", "has no value"), "x"), 2);
    cr_expect_eq(rule_of(loaded("x'=u\nu=2"), "x"), 2, "an equation sees every intermediate");
}

Test(statements, what_is_not_implemented_is_refused_by_name) {
    static const char *const cases[][2] = {{"x'=-delay(x,1)", "'delay'"},
                                           {"x(t+1)=x(t-1)", "delay"},
                                           {"wiener w\nx'=w", "'wiener'"},
                                           {"w n[0..9]\nx'=1", "'wiener'"},
                                           {"x(t+1)=x\nglobal -1 {x-1} {x=0}", "'global'"},
                                           {"table h % 9 0 1 t\nx'=h(x)", "'table'"},
                                           {"markov z 2\n{0} {1}\n{1} {0}\nx'=z", "'markov'"},
                                           {"volt u=sin(t)", "Volterra"},
                                           {"u(t)=1-int{exp(-t)#u}", "Volterra"},
                                           {"u(t)=1-int[.5]{exp(-t)#u}", "Volterra"},
                                           {"x'=int{x}", "Volterra"},
                                           {"x'=1\n@ meth=volterra", "Volterra"},
                                           {"x'=y\n0=y+x\nsolv y=1", "algebraic"},
                                           {"x'=y\nsolve y=1", "algebraic"},
                                           {"x'=ran(1)", "'ran'"},
                                           {"x'=besselj(0,x)", "'besselj'"},
                                           {"special k=conv(even,5,1,w,x)", "'special'"},
                                           {"#include other.ode\nx'=1", "'#include'"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_refusal(cases[i][0], cases[i][1]);
}

Test(statements, faulty_definitions_have_their_own_messages) {
    expect_refusal("f(x)=f(x-1)\nx'=f(x)", "recursive function");
    expect_refusal("f(x)=g(x)\ng(x)=f(x)\nx'=1", "recursive function");
    expect_refusal("a=b\nb=a\nx'=a", "circular definition");
    expect_refusal("!a=b\n!b=a\nx'=a", "circular definition");
    expect_refusal("par r=3\nx=r*x*(1-x)", "for a map write x(t+1)=");
    expect_refusal("par a=1\npar a=2\nx'=a", "already defined, as a parameter on line 1");
    expect_refusal("par R=1\nr'=1", "names ignore letter case");
    expect_refusal("x'=1\naux a=1, a=2", "already defined");
    expect_refusal("par T=300\nx'=T", "'t' is the time");
    expect_refusal("par pi=3\nx'=pi", "built in");
    expect_refusal("par a=nan\nx'=a", "NaN");
    expect_refusal("x'=1\ninit x=sqrt(-1)", "NaN");
    expect_refusal("par a=0\n!b=1/a\nx'=b", "infinite");
}
