/* A point's result depends on the job and that point alone. */
#include "support/run.h"

#include <criterion/criterion.h>

TestSuite(same_bits, .init = scratch_open, .fini = scratch_close);

/* `sweep` is NAME=FROM:TO:COUNT. */
static void expect_reproducible(const char *job, const char *name, const char *values) {
    const char *grid_job = string_format(scratch_arena, "%s --sweep %s=%s", job, name, values);
    const Computed grid = computed("%s --threads 1 --engine interpreted", grid_job);
    const Computed compiled = computed("%s --threads 2 --engine compiled", grid_job);
    expect_text(compiled.out, "compiled");
    expect_same_datasets(grid, compiled);
    expect_same_datasets(
        grid, computed("FEIGEN_VECTOR_WIDTH=4 %s --threads 5 --engine compiled", grid_job));
    const size_t count = count_of(grid, name), points[] = {0, count / 2, count - 2};
    for (size_t i = 0; i < COUNT_OF(points); i++)
        expect_same_point(
            grid, points[i],
            computed("%s %s%s%.17g", job, string_equal(name, "dt") ? "--dt" : "--set ",
                     string_equal(name, "dt") ? " " : string_format(scratch_arena, "%s=", name),
                     value_of(grid, name, points[i])));
}

Test(same_bits, tree_of_a_map) {
    expect_reproducible("bifurcation ricker --range 0:6 --time 3000", "r", "1.5:3.6:150");
}

Test(same_bits, periods_of_a_map) {
    expect_reproducible("period henon --time 2000", "a", "0.3:1.5:150");
}

Test(same_bits, periods_of_angles) {
    expect_reproducible("period standard --time 2000", "k", "0:6:70");
}

/* The exponents' spread grows along the axis, so the lanes need different intervals. */
Test(same_bits, spectrum_of_a_map) {
    expect_reproducible("lyapunov henon --set a=1.3 --time 3000", "b", "1e-9:0.3:150:log");
}

Test(same_bits, tree_of_a_flow) {
    expect_reproducible("bifurcation rossler --section y=0 --range -15:15 --transient 20 --time 60",
                        "c", "0.3:6:70");
}

Test(same_bits, periods_of_a_flow) {
    expect_reproducible("period rossler --transient 100 --time 150 --max-period 8", "c",
                        "0.45:5:20");
}

Test(same_bits, periods_under_a_strobe) {
    expect_reproducible(
        "period duffing --solver rk4 --dt 0.1 --transient 100 --time 200 --max-period 4", "omega",
        "0.8:2:20");
}

Test(same_bits, spectrum_with_fixed_steps) {
    expect_reproducible("lyapunov lorenz --solver rk4 --transient 2 --time 20", "rho", "1:100:70");
}

Test(same_bits, spectrum_over_the_step) {
    expect_reproducible("lyapunov lorenz --solver heun --transient 2 --time 10", "dt",
                        "0.002:0.02:10");
}

/* The first lanes stay explicit, and the last turn stiff. */
Test(same_bits, spectrum_with_lanes_on_different_methods) {
    expect_reproducible("lyapunov van-der-pol --exponents 1 --rtol 1e-6 --transient 1 --time 10",
                        "mu", "1:1000:20:log");
}

Test(same_bits, orbits_by_every_family_of_solver) {
    const char *const solvers[] = {"auto", "dopri5", "rosenbrock", "abm4", "bdf2"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++)
        expect_reproducible(
            string_format(scratch_arena,
                          "orbit van-der-pol --solver %s --dt 0.003 --every 50 --time 2",
                          solvers[i]),
            "mu", "0.1:300:20:log");
}

static void expect_reproducible_analyses(const char *job, const char *sampling, const char *name,
                                         const char *values) {
    const char *const analyses[] = {"orbit --every 20", "lyapunov", "bifurcation --range -4:4",
                                    "period --max-period 4"};
    for (size_t i = 0; i < COUNT_OF(analyses); i++)
        expect_reproducible(
            string_format(scratch_arena, "%s %s %s", analyses[i], job, i < 2 ? "" : sampling), name,
            values);
}

Test(same_bits, crossings_of_a_switch) {
    expect_reproducible_analyses("-e 'x'=y; y'=-x-a*y+sign(y); par a=1; init x=3' "
                                 "--transient 30 --time 40",
                                 "--maxima x", "a", "0.2:2.5:20");
}

/* The first lanes stick for good, and the last never do. */
Test(same_bits, sliding) {
    expect_reproducible_analyses("-e 'x'=v; v'=-x-0.1*v-sign(v)+f*cos(0.6*t); par f=1; init x=2' "
                                 "--transient 30 --time 60",
                                 "--strobe 2*pi/0.6", "f", "0.5:4:20");
}

/* The first lanes do not fire. */
Test(same_bits, resets) {
    expect_reproducible_analyses("-e 'v'=i-v-w; w'=-w/3; par i=2; global 1 v-1 {v=0; w=w+0.3}' "
                                 "--transient 20 --time 20",
                                 "--resets", "i", "0.8:3:20");
}

/* The bounces pile up in the first lanes, each at its own time. */
Test(same_bits, impacts_with_fixed_steps) {
    expect_reproducible_analyses("-e 'x'=v; v'=f-x+cos(2*t); par f=0; init x=1; "
                                 "global -1 x {v=-0.7*v}' --solver rk4 --dt pi/64 --transient 60 "
                                 "--time 60",
                                 "--strobe pi", "f", "-0.6:0.3:20");
}

Test(same_bits, narrow_pulses) {
    expect_reproducible_analyses("-e 'x'=-x^3+exp((cos(t-1)-1)/w^2)/w; par w=1' "
                                 "--transient 20 --time 30",
                                 "--strobe 2*pi", "w", "0.001:1:20:log");
}

Test(same_bits, accuracy) {
    const char *job =
        "accuracy lotka-volterra --solver euler,trapezoid,dop853 --sweep dt=0.01:0.1:4 --time 3";
    expect_same_datasets(computed("%s --threads 1 --engine interpreted", job),
                         computed("%s --threads 5 --engine compiled", job));
}

Test(same_bits, a_result_repeats_from_its_file_alone) {
    const char *const jobs[] = {
        "bifurcation logistic --sweep r=3:4:50 --follow both --time 500",
        "period duffing --time 100", "lyapunov -e 'x(t+1)=a*sin(x); par a=8/3; init x=1'",
        "orbit stiff --sweep k=1,1e4", "accuracy growth --solver euler,dopri5"};
    for (size_t i = 0; i < COUNT_OF(jobs); i++) {
        const Computed first = computed("%s", jobs[i]);
        expect_same_datasets(first, computed("run %s", first.path));
    }
}
