/* The stage that reduces over all points, through the analysis of tests/mock/mock.c. */
#include "support/digits.h"
#include "sweep/interrupt.h"

#include <math.h>

TestSuite(reduce, .init = scratch_open, .fini = scratch_close, .timeout = 120);

static double harmonic_sum(Computed run) {
    return result_number_attribute(run.result, "harmonic_sum");
}

Test(reduce, sees_every_point_and_gives_the_same_bits_on_any_threads) {
    const Computed run = computed(MOCK RESIDUES "--threads 1");
    /* 600000 = 11 * 54545 + 5, so the squares of 0, 1, 2, 3 and 4 come once more. */
    const double table[] = {0, 54546, 1, 109091, 3, 109090, 4, 109091, 5, 109091, 9, 109091};
    cr_assert_eq(count_of(run, "class_table"), COUNT_OF(table));
    for (size_t i = 0; i < COUNT_OF(table); i++)
        cr_expect_eq(value_of(run, "class_table", i), table[i]);
    cr_expect_str_eq(text_of(run, "remark", 0), "6 classes");
    const double n = 600000, euler_gamma = 0.5772156649015329;
    EXPECT_NEAR(harmonic_sum(run), log(n) + euler_gamma + 1 / (2 * n), 1e-10);

    const Computed threaded = computed(MOCK RESIDUES "--threads 5");
    expect_same_datasets(run, threaded);
    cr_expect_eq(harmonic_sum(threaded), harmonic_sum(run));
}

Test(reduce, sizes_follow_the_data_and_a_swept_axis_gives_way_to_the_added_names) {
    const Computed run =
        computed(MOCK "residues -e 'x(t+1)=class*x; par class=1' --sweep class=0:1:3");
    cr_expect_eq(count_of(run, "class_table"), 6);
    cr_expect_str_eq(result_grid(run.result)->axes[0].name, "class_");
    scratch_python("import xarray\n"
                   "data = xarray.open_dataset('result-1.h5', engine='netcdf4')\n"
                   "assert data.class_table.dims == ('class', 'column')\n"
                   "assert data.class_table.values.tolist() == [[0, 1], [1, 1], [4, 1]]\n"
                   "assert data.residue.dims == ('class_',) and data.harmonic_sum > 1.83\n");
}

Test(reduce, a_failure_publishes_nothing_and_keeps_the_journal) {
    const Ran ran = feigen("MOCK_REDUCE=fail " MOCK RESIDUES TO_OUT);
    cr_expect_eq(ran.status, 1);
    expect_text(ran.err, "the reduction failed. 100% of the work is kept");
    cr_expect_str_eq(scratch_path(scratch_listing()), scratch_match("*.journal"));
    expect_resumed(feigen(MOCK RESIDUES TO_OUT), MOCK RESIDUES);
}

Test(reduce, a_run_resumes_after_a_kill_in_the_sweep_and_a_stop_in_the_reduction) {
    Running running = feigen_start(MOCK RESIDUES "--threads 1 " TO_OUT);
    await_journal(running);
    kill(running.pid, SIGKILL);
    feigen_wait(running);

    running = feigen_start("MOCK_REDUCE=loop " MOCK RESIDUES TO_OUT);
    while (!strstr(scratch_read(running.err, NULL), "reducing"))
        clock_sleep(0.01);
    kill(running.pid, SIGINT);
    const Ran ran = feigen_wait(running);
    cr_expect_eq(ran.status, 1);
    expect_text(ran.err, "stopped. 100% of the work is kept");
    cr_expect_str_eq(scratch_path(scratch_listing()), scratch_match("*.journal"));
    expect_resumed(feigen(MOCK RESIDUES TO_OUT), MOCK RESIDUES);
}
