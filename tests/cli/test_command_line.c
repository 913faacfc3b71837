#include "support/run.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

TestSuite(command_line, .init = scratch_open, .fini = scratch_close);

Test(command_line, a_run_writes_its_result_script_and_figure_by_default) {
    const Ran ran = feigen("bifurcation logistic --sweep r=3:4:50 --time 500");
    cr_assert_eq(ran.status, 0, "%s", ran.err);
    const char *const endings[] = {"h5", "gp", "png"};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        cr_expect_not_null(scratch_match(
            string_format(scratch_arena, "results/logistic-bifurcation.%s", endings[i])));
    cr_expect_str_empty(ran.err);
    cr_expect_eq(feigen("plot results/logistic-bifurcation.h5 --figure svg").status, 0);
    cr_expect_not_null(scratch_match("results/logistic-bifurcation.svg"));
    expect_text(feigen("info results/logistic-bifurcation.h5").out, "sweep = r=3:4:50");
}

Test(command_line, without_a_figure_only_the_result_is_written) {
    cr_expect_str_empty(feigen("period logistic --figure none -o a.h5 --quiet").out);
    cr_expect_str_eq(scratch_listing(), "a.h5");
}

Test(command_line, a_foreign_file_is_left_alone_unless_forced) {
    scratch_write(scratch_path("mine.h5"), "notes", 5);
    cr_expect_neq(feigen("period logistic --figure none -o mine.h5").status, 0);
    cr_expect_str_eq(scratch_read(scratch_path("mine.h5"), NULL), "notes");
    cr_expect_eq(feigen("period logistic --figure none -o mine.h5 --force").status, 0);
    cr_expect_eq(feigen("period henon --figure none -o mine.h5").status, 0);
}

Test(command_line, export_round_trips_every_double) {
    const Computed run = computed("orbit logistic --time 200");
    const char *line = feigen("export %s", run.path).out;
    for (size_t t = 0; t <= 200; t++) {
        line = strchr(line, '\n') + 1;
        cr_expect_eq(strtod(strchr(line, ',') + 1, NULL), value_of(run, "state", t));
    }
}

Test(command_line, json_and_named_axes_reach_python) {
    const Computed run =
        computed("lyapunov henon --sweep a=1:1.4:3 --sweep b=0.1,0.3 --time 100 --json");
    scratch_write(scratch_path("summary.json"), run.out, strlen(run.out));
    scratch_python(
        string_format(scratch_arena,
                      "import json, h5py, xarray\n"
                      "assert json.load(open('summary.json'))['analysis'] == 'lyapunov'\n"
                      "data = xarray.open_dataset('%s')\n"
                      "assert data.exponents.dims == ('a', 'b', 'index')\n"
                      "assert list(data.b) == [0.1, 0.3]\n"
                      "assert h5py.File('%s')['exponents'].dims[1][0].name == '/b'\n",
                      run.path, run.path));
}

Test(command_line, a_printed_model_runs_as_a_file) {
    const char *source = feigen("models henon").out;
    scratch_write(scratch_path("mon modèle.ode"), source, strlen(source));
    expect_same_datasets(computed("lyapunov henon --time 100"),
                         computed("lyapunov 'mon modèle.ode' --time 100"));
    expect_text(feigen("models").out, "Logistic map");
}

Test(command_line, options_may_be_typed_or_pasted_in_many_ways) {
    const Computed plain = computed("orbit lorenz --set x=-1 --set beta=8/3 --time 1");
    expect_same_datasets(plain, computed("--time=1 orbit –set X=−1 lorenz —set 'beta = 4×2/3'"));
    expect_same_datasets(plain, computed("orbit lorenz --set x=-1.0 --time 2*0.5"));
}

Test(command_line, help_starts_with_examples_and_fits_two_screens) {
    const char *const analyses[] = {"bifurcation", "period",     "lyapunov",  "orbit",
                                    "accuracy",    "feigenbaum", "equilibria"};
    for (size_t i = 0; i < COUNT_OF(analyses); i++) {
        const Ran ran = feigen("%s --help", analyses[i]);
        cr_expect_eq(strncmp(ran.out, "Examples:\n  feigen ", 19), 0, "%s", analyses[i]);
        size_t lines = 0;
        for (const char *c = ran.out; *c; c++)
            lines += *c == '\n';
        cr_expect_leq(lines, 48);
    }
    expect_text(feigen("--version").out, "feigen " FEIGEN_VERSION);
}

Test(command_line, bad_input_is_refused_with_its_cause_and_writes_nothing) {
    const char *const cases[][2] = {
        {"did you mean 'lyapunov'", "lyapunow henon"},
        {"did you mean '--transient'", "period henon --trasient 5"},
        {"did you mean 'rho'", "period lorenz --sweep rh=1:2"},
        {"did you mean 'rk4'", "orbit lorenz --solver rk5"},
        {"needs a model", "period"},
        {"needs a value", "period henon --time"},
        {"would be a second", "period henon --set a=1 b=2"},
        {"does not take --bins", "period henon --bins 5"},
        {"above zero", "orbit lorenz --solver euler --dt 0"},
        {"above zero", "orbit lorenz --solver euler --dt -0.1"},
        {"every step must be above zero", "orbit lorenz --solver euler --sweep dt=0:1"},
        {"too small", "orbit lorenz --solver euler --dt 1e-300"},
        {"--set", "period henon --set a=0/0"},
        {"is empty", "period henon --sweep a=1:1"},
        {"is empty", "bifurcation henon --range 1:0"},
        {"whole number of points", "period henon --sweep a=0:1:0.01"},
        {"log axis", "period henon --sweep a=0:1:5:log"},
        {"swept twice", "period henon --sweep a=0:1 --sweep A=1,2"},
        {"the limit is", "period henon --sweep a=0:1:1e6 --sweep b=0:1:1e6"},
        {"the limit is 1 TB", "bifurcation henon --sweep a=0:1:1e9 --range 0:1"},
        {"whole number of iterations", "period henon --time 2.5"},
        {"nothing is swept", "period henon --follow up"},
        {"one of png|svg|pdf|none", "period henon --figure jpg"},
        {"name the HDF5 result", "period henon -o tree.png"},
        {"usage: feigen info", "info"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        refused(cases[i][0], "%s", cases[i][1]);
    cr_expect_null(scratch_match("results/*"));
}

Test(command_line, a_truncated_or_foreign_result_is_refused_in_one_line) {
    const Computed run = computed("orbit logistic");
    cr_assert_eq(truncate(scratch_path(run.path), 3000), 0);
    scratch_python("import h5py; h5py.File('foreign.h5', 'w')['x'] = [1]");
    const char *const commands[] = {"plot", "info", "export", "run"}, *const files[] = {
                                                                          run.path, "foreign.h5"};
    for (size_t i = 0; i < COUNT_OF(commands) * COUNT_OF(files); i++) {
        const Ran ran = feigen("%s %s", commands[i / 2], files[i % 2]);
        cr_expect_eq(ran.status, 2);
        cr_expect_str_eq(strchr(ran.err, '\n'), "\n", "%s", ran.err);
    }
}

Test(command_line, a_model_of_500_variables_runs) {
    const char *ring = "-e 'par r=3.2; f(u) = r*u*(1-u); x1(t+1) = 0.9*f(x1) + 0.1*f(x500); "
                       "x[2..500](t+1) = 0.9*f(x[j]) + 0.1*f(x[j-1]); init x[1..500]=0.3'";
    EXPECT_NEAR(value_of(computed("lyapunov %s --exponents 1 --time 2000 --transient 100", ring),
                         "exponents", 0),
                __builtin_log(0.16) / 2, 5e-3);
}
