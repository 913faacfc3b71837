#include "store/export.h"
#include "store/sample.h"

#include <string.h>

TestSuite(export, .init = scratch_open, .fini = scratch_close);

static const char *csv_of(const Result *result, const char *dataset) {
    const char *path = scratch_path("out.csv");
    FILE *out = fopen(path, "w");
    Diagnostic diagnostic;
    const fg_status status = result_export(out, result, dataset, scratch_arena, &diagnostic);
    fclose(out);
    return status == FG_OK ? scratch_read(path, NULL)
                           : string_format(scratch_arena, "%s", diagnostic.message);
}

Test(export, the_main_table_has_a_row_for_each_point) {
    Layout layout = sample_layout();
    layout_attribute(&layout, (Attribute){.name = "table", .text = "status state exponents"});
    const Result *result = write_and_open(&layout);
    cr_expect_str_eq(csv_of(result, NULL),
                     "status_,x,status,state_x,state_θ,exponents_1,exponents_2\n"
                     "0.1,-1,ok,0.30000000000000004,-0,0.30000000000000004,-0\n"
                     "0.1,0,escaped,nan,inf,nan,inf\n"
                     "0.1,2.5,ok,-1e999,4.94065645841247e-324,-1e999,4.94065645841247e-324\n"
                     "10,-1,ok,1e+300,-7,1e+300,-7\n"
                     "10,0,undefined,8,9,8,9\n"
                     "10,2.5,ok,10,11,10,11\n");
    cr_expect_str_eq(csv_of(result, "variable"), "variable\nx\nθ\n");
    cr_expect_str_eq(csv_of(result, "samples"), "status_,x,sample,samples\n");
    cr_expect_not_null(strstr(csv_of(result, "stat"), "no dataset 'stat'; it has status_, x,"));
}

Test(export, names_that_lead_a_dataset_make_rows_and_smaller_datasets_repeat) {
    Layout layout = {.arena = scratch_arena};
    layout_dimension(
        &layout,
        (Dimension){.name = "solver", .size = 2, .labels = (const char *[]){"euler", "rk4"}});
    layout_dimension(&layout, (Dimension){.name = "dt", .size = 2, .values = (double[]){0.5, 1}});
    layout_dataset(&layout,
                   (Dataset){"error", NULL, ELEMENT_F64, 2, {0, 1}, NULL, (double[]){5, 6, 7, 8}});
    layout_dataset(&layout, (Dataset){"order", NULL, ELEMENT_I32, 1, {0}, NULL, (int[]){1, 4}});
    const Result *result = write_and_open(&layout);
    cr_expect_str_eq(csv_of(result, NULL), "solver,dt,error,order\neuler,0.5,5,1\neuler,1,6,1\n"
                                           "rk4,0.5,7,4\nrk4,1,8,4\n");
    cr_expect_str_eq(csv_of(result, "order"), "solver,order\neuler,1\nrk4,4\n");
}

Test(export, text_never_starts_a_formula) {
    const char *const texts[] = {"=1+1", "-x", " @a", "\t=b", "a,\"b\"\nc", "-2.50", "+1+1"};
    Layout layout = {.arena = scratch_arena};
    layout_dimension(&layout, (Dimension){.name = "=n", .size = COUNT_OF(texts), .labels = texts});
    cr_expect_str_eq(csv_of(write_and_open(&layout), "=n"),
                     "'=n\n'=1+1\n'-x\n' @a\n\"'\t=b\"\n\"a,\"\"b\"\"\nc\"\n-2.50\n'+1+1\n");
}

Test(export, every_double_round_trips) {
    enum { ROWS = 20000, COUNT = 2 * ROWS };
    uint64_t *bits = NEW(scratch_arena, uint64_t, COUNT);
    for (size_t i = 1; i < COUNT; i++)
        bits[i] = bits[i - 1] * 6364136223846793005U + 1442695040888963407U;
    bits[1] = 0xfff0000000000000U;
    Layout layout = {.arena = scratch_arena};
    layout_dimension(&layout, (Dimension){.name = "t", .size = ROWS});
    layout_dimension(
        &layout, (Dimension){.name = "variable", .size = 2, .labels = (const char *[]){"x", "y"}});
    layout_dataset(&layout, (Dataset){"state", NULL, ELEMENT_F64, 2, {0, 1}, NULL, bits});
    cr_assert_eq(strncmp(csv_of(write_and_open(&layout), NULL), "t,x,y\n", 6), 0);
    scratch_python("import h5py, numpy\n"
                   "table = numpy.loadtxt('out.csv', delimiter=',', skiprows=1)\n"
                   "assert table[:, 1:].tobytes() == h5py.File('out.h5')['state'][:].tobytes()\n");
}

Test(export, a_full_disk_is_an_error) {
    const Layout layout = sample_layout();
    FILE *full = fopen("/dev/full", "w");
    Diagnostic diagnostic;
    cr_expect_eq(result_export(full, write_and_open(&layout), NULL, scratch_arena, &diagnostic),
                 FG_FAILED);
    cr_expect_not_null(strstr(diagnostic.message, "No space"), "%s", diagnostic.message);
    fclose(full);
}
