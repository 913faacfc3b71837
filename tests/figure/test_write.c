#include "base/process.h"
#include "figure/raster.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(figure_write, .init = scratch_open, .fini = scratch_close);

static Diagnostic diagnostic;

/* A figure that shows `text` in every place that takes any. */
static Figure *figure_saying(const char *text) {
    Figure *figure = figure_new(scratch_arena, text);
    figure_remark(figure, "%s", text);
    const Scale named = {text, .low = -1, .high = 1, .name_count = 1, .names = &text};
    Panel *plane = figure_panel(figure, (PanelStyle){text, PANEL_HALF, named, .y = named});
    Raster *raster =
        panel_raster(plane, (RasterStyle){PALETTE_DIVERGING, text, .low = -1, .high = 1});
    raster_mark(raster, (PixelSpan){0, 9}, (PixelSpan){0, 9},
                raster_class(raster, text, COLOUR_SKY));
    series_add(panel_series(plane, (SeriesStyle){SERIES_POINTS, .label = text}), 0, 0);
    panel_rule(plane, ALONG_X, 0.5, text);
    panel_note(plane, -0.9, 0, text, COLOUR_BLACK);
    Panel *space = figure_panel(figure, (PanelStyle){text, PANEL_HALF, {text}, {text}, {text}});
    series_add_3d(panel_series(space, (SeriesStyle){.kind = SERIES_LINE}), 1, 2, 3);
    return figure;
}

static fg_status write_figure(const char *stem, FigureFormat format, bool force) {
    return figure_write(figure_saying("plain"), scratch_path(stem), format, force, NULL,
                        &diagnostic);
}

static void run_gnuplot(const char *script, const char *folder) {
    Text said = text_new(scratch_arena);
    const char *const arguments[] = {"gnuplot", "-d", script, NULL};
    cr_assert_eq(process_run(arguments, folder, &said, &diagnostic), FG_OK, "%s", said.chars);
    cr_expect_str_empty(said.chars);
}

Test(figure_write, every_format_renders_again_after_its_folder_has_moved) {
    static const char *const openings[] = {"\x89PNG", "<?xml", "%PDF"};
    for (FigureFormat format = FIGURE_PNG; format < FIGURE_NONE; format++) {
        const char *name = figure_format_name(format);
        cr_assert_eq(mkdir(scratch_path("first"), 0700), 0);
        ASSERT_OK(write_figure("first/a", format, false));
        cr_assert_eq(rename(scratch_path("first"), scratch_path(name)), 0);
        const char *picture = scratch_path(string_format(scratch_arena, "%s/a.%s", name, name));
        const char *from_outside = string_format(scratch_arena, "%s/a.gp", name);

        cr_assert_eq(unlink(picture), 0);
        run_gnuplot("a.gp", scratch_path(name));
        cr_assert_eq(unlink(picture), 0);
        run_gnuplot(from_outside, scratch_path(""));
        cr_expect_arr_eq(scratch_read(picture, NULL), openings[format], 4);
    }
}

Test(figure_write, text_stays_text) {
    static const char *const texts[] = {
        "`touch ran`",     "\"; system('touch ran'); \"", "''a'' @ran $(touch ran)",
        "a_b^c {/x} ~&\\", "%s%n 100% \\U+221E",          "<b>&#x</b> ]]> &amp;",
        "σ = 10, é"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        ASSERT_OK(figure_write(figure_saying(texts[i]), scratch_path("a"), FIGURE_SVG, false, NULL,
                               &diagnostic));
        scratch_write(scratch_path("text"), texts[i], strlen(texts[i]));
        scratch_python(
            "import xml.etree.ElementTree as tree\n"
            "wanted = open('text', encoding='utf-8').read()\n"
            "shown = [''.join(text.itertext()).strip().replace('\\u200b', '') for text in\n"
            "         tree.parse('a.svg').iter('{http://www.w3.org/2000/svg}text')]\n"
            "assert shown.count(wanted) >= 8, shown\n");
    }
    cr_expect_str_eq(scratch_listing(), "a.dat a.gp a.svg text");
}

Test(figure_write, line_ends_and_broken_utf8_break_nothing) {
    const char *text = "a\nsystem 'touch ran'\r\x01\xff\xed\xa0\x80\xef\xbf\xbf\xe2";
    for (FigureFormat format = FIGURE_PNG; format < FIGURE_NONE; format++)
        ASSERT_OK(
            figure_write(figure_saying(text), scratch_path("a"), format, false, NULL, &diagnostic));
    scratch_python("import xml.etree.ElementTree as tree; tree.parse('a.svg')");
    cr_expect_str_eq(scratch_listing(), "a.dat a.gp a.pdf a.png a.svg");
}

Test(figure_write, a_name_is_only_a_name) {
    static const char *const stems[] = {"<touch ran;", "|touch ran;",     "`touch ran`", "-e",
                                        "it's \"é\"",  "a\n!touch ran\n", "$a @b %s ~\\"};
    cr_assert_eq(chdir(scratch_path("")), 0);
    for (size_t i = 0; i < COUNT_OF(stems); i++) {
        ASSERT_OK(
            figure_write(figure_saying("plain"), stems[i], FIGURE_SVG, false, NULL, &diagnostic));
        cr_expect_eq(unlink(string_format(scratch_arena, "%s.svg", stems[i])), 0, "%s", stems[i]);
        cr_expect_eq(unlink(string_format(scratch_arena, "%s.dat", stems[i])), 0);
        cr_expect_eq(unlink(string_format(scratch_arena, "%s.gp", stems[i])), 0);
    }
    cr_expect_str_eq(scratch_listing(), "");
}

Test(figure_write, leaves_other_files_alone_unless_forced) {
    static const char *const names[] = {"a.gp", "a.dat", "a.png"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        scratch_write(scratch_path(names[i]), "mine", 4);
        cr_expect_eq(figure_check_paths(scratch_path("a"), FIGURE_NONE, false, &diagnostic), FG_OK);
        cr_expect_eq(write_figure("a", FIGURE_PNG, false), FG_REFUSED);
        cr_expect_not_null(strstr(diagnostic.message, names[i]));
        cr_expect_str_eq(scratch_read(scratch_path(names[i]), NULL), "mine");
        ASSERT_OK(write_figure("a", FIGURE_PNG, true));
        cr_expect_str_neq(scratch_read(scratch_path(names[i]), NULL), "mine");
    }
}

Test(figure_write, knows_its_own_pictures) {
    for (FigureFormat format = FIGURE_PNG; format < FIGURE_NONE; format++)
        ASSERT_OK(write_figure("a", format, false));
    run_gnuplot("a.gp", scratch_path("")); /* This draws the PDF again, without the stamp. */
    ASSERT_OK(write_figure("a", FIGURE_PDF, false));
    cr_assert_eq(unlink(scratch_path("a.gp")), 0);
    for (FigureFormat format = FIGURE_PNG; format < FIGURE_NONE; format++)
        ASSERT_OK(figure_check_paths(scratch_path("a"), format, false, &diagnostic));
    scratch_python("from PIL import Image\n"
                   "Image.open('a.png').verify()\n"
                   "Image.new('RGB', (9, 9)).save('a.png')\n");
    cr_expect_eq(figure_check_paths(scratch_path("a"), FIGURE_PNG, false, &diagnostic), FG_REFUSED);
}

static void note_warning(void *context, const char *message) {
    text_printf(context, "%s", message);
}

Test(figure_write, without_gnuplot_it_warns_and_writes_the_script) {
    Text warnings = text_new(scratch_arena);
    const Reporter reporter = {.warn = note_warning, .context = &warnings};
    setenv("PATH", scratch_path(""), 1);
    ASSERT_OK(figure_write(figure_saying("plain"), scratch_path("a"), FIGURE_PNG, false, &reporter,
                           &diagnostic));
    cr_expect_not_null(strstr(warnings.chars, "gnuplot was not found"));
    cr_expect_str_eq(scratch_listing(), "a.dat a.gp");
}

Test(figure_write, a_failing_gnuplot_leaves_the_earlier_picture) {
    static const char failing[] =
        "#!/bin/sh\necho half >a.png.feigen-part; echo no cairo; exit 1\n";
    ASSERT_OK(write_figure("a", FIGURE_PNG, false));
    scratch_write(scratch_path("gnuplot"), failing, strlen(failing));
    cr_assert_eq(chmod(scratch_path("gnuplot"), 0700), 0);
    setenv("PATH", scratch_path(""), 1);
    cr_expect_eq(write_figure("a", FIGURE_PNG, false), FG_FAILED);
    cr_expect_not_null(strstr(diagnostic.message, "no cairo"), "%s", diagnostic.message);
    cr_expect_arr_eq(scratch_read(scratch_path("a.png"), NULL), "\x89PNG", 4);
    cr_expect_str_eq(scratch_listing(), "a.dat a.gp a.png gnuplot");
}

Test(figure_write, any_range_of_numbers_renders) {
    static const double ends[][2] = {{0, 0},          {NAN, INFINITY},
                                     {-1e300, 1e300}, {1e-300, 1e300},
                                     {1, 1 + 3e-16},  {-1.7e308, 1.7e308},
                                     {0, 5e-324},     {1e-290, 2e-290},
                                     {1e19, 1e19},    {3.5699456718, 3.5699456719}};
    Figure *figure = figure_new(scratch_arena, "");
    for (size_t i = 0; i < 4 * COUNT_OF(ends); i++) {
        const double *end = ends[i / 4];
        const Scale scale = {"v", i & 1, .low = i & 2 ? end[0] : 0, .high = i & 2 ? end[1] : 0};
        Panel *panel = figure_panel(figure, (PanelStyle){NULL, PANEL_HALF, scale, .y = scale});
        Series *series = panel_series(panel, (SeriesStyle){.kind = SERIES_LINE});
        series_add(series, end[0], end[0]);
        series_add(series, end[1], end[1]);
    }
    ASSERT_OK(figure_write(figure, scratch_path("a"), FIGURE_SVG, false, NULL, &diagnostic));
    run_gnuplot("a.gp", scratch_path(""));
}

Test(figure_write, an_image_reaches_the_png_pixel_for_pixel) {
    Figure *figure = figure_new(scratch_arena, "");
    const Scale unit = {"v", .high = 1};
    Raster *raster = panel_raster(figure_panel(figure, (PanelStyle){.x = unit, .y = unit}),
                                  (RasterStyle){.palette = PALETTE_DISCRETE});
    const RasterClass red = raster_class(raster, NULL, 0xff0000);
    for (size_t x = 0; x < raster_whole(raster, ALONG_X).end; x++)
        for (size_t y = x % 2; y < raster_whole(raster, ALONG_Y).end; y += 2)
            raster_mark(raster, (PixelSpan){x, x + 1}, (PixelSpan){y, y + 1}, red);
    ASSERT_OK(figure_write(figure, scratch_path("a"), FIGURE_PNG, false, NULL, &diagnostic));
    /* cairo draws the outermost pixels at half strength, so they are left out. */
    scratch_python("import numpy\nfrom PIL import Image\n"
                   "pixels = numpy.array(Image.open('a.png').convert('RGB'))\n"
                   "red = (pixels == (255, 0, 0)).all(axis=2)\n"
                   "top, left = numpy.argwhere(red).min(axis=0)\n"
                   "rows, columns = numpy.indices((798, 1278))\n"
                   "board = (rows + columns) % 2 == 1\n"
                   "assert (red[top:top + 798, left:left + 1278] == board).all()\n");
}
