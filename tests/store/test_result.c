#include "base/clock.h"
#include "store/export.h"
#include "store/sample.h"

#include <criterion/redirect.h>
#include <string.h>

TestSuite(result, .init = scratch_open, .fini = scratch_close);

static Result *open_sample(void) {
    const Layout layout = sample_layout();
    return write_and_open(&layout);
}

Test(result, reads_back_axes_text_and_attributes) {
    const Result *result = open_sample();
    const ResultGrid *grid = result_grid(result);
    cr_assert_eq(grid->axis_count, 2);
    cr_expect_eq(grid->points, 6);
    cr_expect_str_eq(grid->axes[0].name, "status_");
    cr_expect_str_eq(grid->axes[0].label, "status");
    cr_expect_eq(grid->axes[0].spacing, SPACING_LOG);
    cr_expect_eq(grid->axes[1].spacing, SPACING_LIST);
    cr_expect_str_eq(result_text_attribute(result, "analysis"), "orbit");
    cr_expect_eq(result_number_attribute(result, "dt"), 0.25);
    cr_expect_null(result_text_attribute(result, "dt"));
    cr_expect(isnan(result_number_attribute(result, "analysis")));
    Diagnostic diagnostic;
    const char **strings;
    ASSERT_OK(result_strings(&strings, NULL, result, "model", &diagnostic));
    cr_expect_str_eq(strings[0], "# Rössler\nx' = -x\n");
}

Test(result, reads_any_run_of_elements) {
    enum { COUNT = 3 * 4 * 5 };
    int32_t numbers[COUNT];
    for (int32_t i = 0; i < COUNT; i++)
        numbers[i] = i - 9;
    Layout layout = {.arena = scratch_arena};
    for (size_t i = 0; i < 3; i++)
        layout_dimension(&layout, (Dimension){.name = &"abc"[i], .size = 3 + i});
    layout_dataset(&layout, (Dataset){"n", NULL, ELEMENT_I32, 3, {0, 1, 2}, NULL, numbers});
    const Result *result = write_and_open(&layout);
    Diagnostic diagnostic;
    double values[COUNT];
    size_t wrong = 0;
    for (size_t first = 0; first <= COUNT; first++)
        for (size_t count = 0; first + count <= COUNT; count++) {
            wrong += result_read(values, result, "n", first, count, &diagnostic) != FG_OK;
            for (size_t i = 0; i < count; i++)
                wrong += values[i] != numbers[first + i];
        }
    cr_expect_eq(wrong, 0);
    cr_expect_eq(result_read(values, result, "n", 1, COUNT, &diagnostic), FG_REFUSED);
    cr_expect_eq(result_read(values, result, "n", SIZE_MAX, 2, &diagnostic), FG_REFUSED);
}

Test(result, long_text_and_many_labels_come_back_whole) {
    enum { LABELS = 3000, LENGTH = 200000 };
    const char **labels = NEW(scratch_arena, const char *, LABELS), **strings;
    for (size_t i = 0; i < LABELS; i++)
        labels[i] = string_format(scratch_arena, "x%zu", i);
    const char *text = memset(NEW(scratch_arena, char, LENGTH + 1), 'a', LENGTH);
    Layout layout = {.arena = scratch_arena};
    layout_dimension(&layout, (Dimension){.name = "variable", .size = LABELS, .labels = labels});
    layout_text(&layout, "model", NULL, text);
    layout_attribute(&layout, (Attribute){.name = "title", .text = text});
    const Result *result = write_and_open(&layout);
    Diagnostic diagnostic;
    ASSERT_OK(result_strings(&strings, NULL, result, "variable", &diagnostic));
    cr_expect_str_eq(strings[LABELS - 1], "x2999");
    ASSERT_OK(result_strings(&strings, NULL, result, "model", &diagnostic));
    cr_expect(string_equal(strings[0], text));
    cr_expect(string_equal(result_text_attribute(result, "title"), text));
}

Test(result, refuses_a_dataset_of_the_wrong_kind_or_shape) {
    const Result *result = open_sample();
    Diagnostic diagnostic;
    const ResultDataset *dataset;
    const char **strings;
    double *values;
    cr_expect_eq(result_grid_dataset(&dataset, result, "state", 1, &diagnostic), FG_OK);
    cr_expect_eq(result_grid_dataset(&dataset, result, "state", 0, &diagnostic), FG_REFUSED);
    cr_expect_eq(result_grid_dataset(&dataset, result, "absent", 0, &diagnostic), FG_REFUSED);
    cr_expect_eq(result_numbers(&values, NULL, result, "model", &diagnostic), FG_REFUSED);
    cr_expect_eq(result_strings(&strings, NULL, result, "state", &diagnostic), FG_REFUSED);
}

static bool refuse_to_go_on(void *context, double done, double total) {
    (void)context, (void)done, (void)total;
    return false;
}

Test(result, a_long_reading_can_be_stopped) {
    Result *result = open_sample();
    result_watch(result, &(Reporter){.progress = refuse_to_go_on});
    clock_sleep(0.25);
    Diagnostic diagnostic;
    double value;
    cr_expect_eq(result_read(&value, result, "state", 0, 1, &diagnostic), FG_CANCELLED);
}

Test(result, opens_with_named_axes_in_other_tools) {
    open_sample();
    scratch_python(
        "import h5py, numpy, subprocess, xarray\n"
        "with h5py.File('out.h5') as f:\n"
        "  assert f.attrs['feigen_format'] == 1 and f.attrs['feigen_format'].dtype.kind == 'i'\n"
        "  assert f.attrs['analysis'] == 'orbit'\n"
        "  assert [d[0].name for d in f['state'].dims] == ['/status_', '/x', '/variable']\n"
        "  assert f['state'][0, 1, 0].view('u8') == 0x7ff8000000000000\n"
        "  assert all(h5py.h5g.get_objinfo(d.id).mtime == 0 for d in f.values())\n"
        "d = xarray.open_dataset('out.h5', engine='netcdf4')\n"
        "assert d.state.dims == ('status_', 'x', 'variable') and d.samples.shape == (2, 3, 0)\n"
        "assert d.state.sel(status_=10, x=2.5, variable='\\u03b8') == 11\n"
        "assert list(d['index']) == [0, 1] and d.model.item().startswith('# R\\xf6ssler')\n"
        "assert d.status.flag_meanings == 'ok escaped undefined'\n"
        "assert list(d.status.flag_values) == [0, 1, 2] and d.status.flag_values.dtype == 'u1'\n"
        "assert b'DIMENSION_SCALE' in subprocess.check_output(['h5dump', 'out.h5'])\n");
}

Test(result, is_described_for_info) {
    Summary *summary = summary_new(scratch_arena);
    Diagnostic diagnostic;
    ASSERT_OK(result_describe(summary, open_sample(), scratch_arena, &diagnostic));
    const char *const expected[] = {"orbit",        "status_   0.1   10      2  log",
                                    "how it ended", "status_: 2, x: 3, variable: 2",
                                    "time = 5",     "x' = -x"};
    const char *text = summary_as_text(summary);
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        cr_expect_not_null(strstr(text, expected[i]), "no '%s' in\n%s", expected[i], text);
}

static void expect_refusal(const char *name, const char *cause) {
    Result *result;
    Diagnostic diagnostic;
    Arena *arena = arena_child(scratch_arena);
    cr_assert_eq(result_open(&result, arena, scratch_path(name), &diagnostic), FG_REFUSED, "%s",
                 name);
    cr_expect_not_null(strstr(diagnostic.message, cause), "%s", diagnostic.message);
    cr_expect_null(strchr(diagnostic.message, '\n'));
    arena_free(arena);
}

Test(result, refuses_truncated_foreign_and_misshapen_files_quietly, .init = cr_redirect_stderr) {
    open_sample();
    size_t size;
    const char *bytes = scratch_read(scratch_path("out.h5"), &size);
    for (size_t kept = 16; kept < size; kept += 499) {
        scratch_write(scratch_path("cut.h5"), bytes, kept);
        expect_refusal("cut.h5", "truncated");
    }
    scratch_write(scratch_path("text.h5"), "text", 4);
    scratch_python("import h5py, shutil\n"
                   "def copy(name):\n"
                   "  return h5py.File(shutil.copy('out.h5', name), 'a')\n"
                   "h5py.File('foreign.h5', 'w').close()\n"
                   "with copy('newer.h5') as f: f.attrs['feigen_format'] = 2\n"
                   "with copy('short.h5') as f: del f['x']; f['x'] = [1.0]\n"
                   "with copy('vast.h5') as f:\n"
                   "  del f['index']; f.create_dataset('index', (2**50,), 'f8', chunks=(8,))\n"
                   "with copy('added.h5') as f: f.create_group('g'); f['mine'] = [[1, 2]]\n");
    expect_refusal("absent.h5", "No such file");
    expect_refusal(".", "not a regular file");
    expect_refusal("text.h5", "not an HDF5 file");
    expect_refusal("foreign.h5", "not a feigen result");
    expect_refusal("newer.h5", "format 2");
    expect_refusal("short.h5", "damaged");
    expect_refusal("vast.h5", "damaged");
    Result *result;
    Diagnostic diagnostic;
    ASSERT_OK(result_open(&result, scratch_arena, scratch_path("added.h5"), &diagnostic));
    cr_expect_stderr_eq_str("");
}

Test(result, a_dataset_with_a_gap_is_never_finished) {
    Layout layout = {.arena = scratch_arena};
    layout_dimension(&layout, (Dimension){.name = "i", .size = 2});
    layout_dataset(&layout, (Dataset){.name = "n", .rank = 1});
    const char *path = scratch_path("out.h5");
    Writer *writer;
    Diagnostic diagnostic;
    double values[2] = {0};
    ASSERT_OK(writer_open(&writer, scratch_arena, path, path, &layout, NULL, &diagnostic));
    cr_expect_eq(writer_put(writer, 0, 1, 2, values, &diagnostic), FG_FAILED);
    ASSERT_OK(writer_put(writer, 0, 1, 1, values, &diagnostic));
    cr_expect_eq(writer_finish(writer, &diagnostic), FG_FAILED);
}
