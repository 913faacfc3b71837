#include "model/discrete.h"
#include "support/reading.h"

#include <criterion/criterion.h>

TestSuite(globals, .init = reading_begin, .fini = reading_end);

Test(globals, a_line_has_a_sign_a_condition_and_assignments) {
    Model *model = loaded("x'=1\ny'=2\nglobal 1 x-1 {x=0}\nglob -1 {y - 2} { y = 3 ; x=y; }\n"
                          "g +1 x*y {y=0}\nGLOBAL 0 t {X=4}");
    const int directions[] = {1, -1, 1, 0};
    const size_t actions[] = {1, 2, 1, 1}, first_targets[] = {0, 1, 1, 0};
    cr_assert_eq(model->resets.count, 4);
    for (size_t i = 0; i < 4; i++) {
        const Reset *reset = &model->resets.items[i];
        cr_expect_eq(reset->direction, directions[i]);
        cr_assert_eq(reset->actions.count, actions[i]);
        cr_expect_eq(reset->actions.items[0].variable, first_targets[i]);
    }
}

Test(globals, an_array_gives_a_reset_for_each_index) {
    const Model *model = loaded("x[1..3]'=1\nglobal 1 x[1..3]-1 {x[j]=0}");
    cr_assert_eq(model->resets.count, 3);
    for (size_t i = 0; i < 3; i++)
        cr_expect_eq(model->resets.items[i].actions.items[0].variable, i);
}

Test(globals, an_assigned_parameter_is_a_variable_after_the_declared_ones) {
    Model *model =
        loaded_with_warning("par a=3, b=4\nglobal 1 x-1 {b=a}\nx'=a*b\nx(0)=b", "evaluates x=b");
    cr_assert_eq(model->variables.count, 2);
    cr_expect_str_eq(model->variables.items[1].name, "b");
    cr_expect(model->variables.items[1].is_parameter);
    cr_expect_eq(rule_of(model, "x"), 12);
    cr_expect_eq(value_in(model, "x"), 4);
}

Test(globals, flags_and_counters_have_no_tangent_but_a_held_value_has) {
    const struct {
        const char *rest;
        size_t continuous;
    } cases[] = {{"x'=1\nglobal 1 x-1 {x=0; n=n+1}", 1},
                 {"x'=n\nglobal 1 x-1 {n=-n}", 1},
                 {"x'=1\nglobal 1 x-1 {x=0; n=t}", 1},
                 {"x'=n\nglobal 1 sin(t) {n=-x}", 2},
                 {"x'=1\nglobal 1 x-n {x=0; n=3*n*(1-n)}", 2}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        cr_expect_eq(
            continuous_count(loaded(string_format(reading_arena(), "n'=0\n%s", cases[i].rest))),
            cases[i].continuous, "%s", cases[i].rest);
}

Test(globals, differences_from_xppaut_are_told) {
    loaded_with_warning("x'=1\nglobal 0 x-1 {x=0}\nglobal 0 x+1 {x=0}", "at every crossing");
    loaded_with_warning("x'=1\nglobal 1 x-1 {arret=1}", "feigen runs on");
    const Model *model = loaded("x'=1\nglobal 1 x-1 {out_put=1; no_interp=1; x=0}");
    cr_expect_eq(model->resets.items[0].actions.count, 1);
}

Test(globals, each_bad_line_is_refused_with_its_cause) {
    const char *const cases[][2] = {
        {"global", "starts with its sign"},
        {"global x-1 {x=0}", "starts with its sign"},
        {"global 2 x-1 {x=0}", "starts with its sign"},
        {"global 1 {x=0}", "expected a condition"},
        {"global 1 x-1", "assignments in braces"},
        {"global 1 x-1 {x=0", "assignments in braces"},
        {"global 1 x-1 {x=0} x", "assignments in braces"},
        {"global 1 x-1 { ; }", "assigns nothing"},
        {"global 1 x-1 {x}", "expected NAME=FORMULA"},
        {"global 1 x-1 {=0}", "expected NAME=FORMULA"},
        {"global 1 x-1 {x=}", "expected"},
        {"global 1 x-1 {q=0}", "'q'"},
        {"global 1 x-1 {t=0}", "'t'"},
        {"global 1 q-1 {x=0}", "'q'"},
        {"global 1 x-1 {x=q}", "'q'"},
        {"w=2*x\nglobal 1 x-1 {w=0}", "'w'"},
        {"number k=2\nglobal 1 x-1 {k=0}", "'k'"},
        {"par a=1\nglobal 1 x-1 {a=0}\n#: angle x=a", "a parameter that a reset assigns"},
        {"global 1 x-[1..2001] {x=0}", "limit of 2000 resets"},
        {"global 1 x-1 {x=0}\n@ meth=discrete", "'global' is for flows"},
        {"#: resets yes", "no 'global' line"},
        {"global 1 x-1 {x=0}\n#: resets often", "write 'resets yes'"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_refusal(string_format(reading_arena(), "x'=1\n%s", cases[i][0]), cases[i][1]);
}
