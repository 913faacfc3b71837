/* What feigen paints for gnuplot has the right areas, and looks like what gnuplot draws itself. */
#include "base/process.h"
#include "figure/pixmap.h"
#include "figure/stencil.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

TestSuite(figure_pixmap, .init = scratch_open, .fini = scratch_close);

enum { WIDE = 90, HIGH = 60, TURNS = 3000 };

static Diagnostic diagnostic;

static double area_of(const Stencil *stencil) {
    uint8_t *image = NEW(scratch_arena, uint8_t, 4 * WIDE * HIGH);
    stencil_apply(stencil, image, COLOUR_BLUE, 1);
    double area = 0;
    for (size_t pixel = 0; pixel < WIDE * HIGH; pixel++)
        area += image[4 * pixel + 3] / 255.0;
    return area;
}

Test(figure_pixmap, a_line_with_round_ends_has_its_area_at_any_angle) {
    for (int i = 0; i < 48; i++) {
        Stencil *stencil = stencil_new(scratch_arena, WIDE, HIGH, i % 2);
        const double angle = (i - i % 2) * M_PI / 24, from[2] = {45.3, 30.2};
        const double to[2] = {from[0] + 25 * cos(angle), from[1] + 25 * sin(angle)};
        stencil_disc(stencil, from, 2);
        stencil_line(stencil, from, to, 2);
        stencil_line(stencil, to, from, 2);
        stencil_disc(stencil, to, 2);
        cr_expect_float_eq(area_of(stencil), 25 * 4 + M_PI * 4, 1, "%d", i);
    }
}

Test(figure_pixmap, shapes_are_cut_at_the_edges) {
    Stencil *stencil = stencil_new(scratch_arena, WIDE, HIGH, true);
    stencil_disc(stencil, (double[]){0, 0}, 10);
    stencil_disc(stencil, (double[]){WIDE, HIGH}, 10);
    stencil_band(stencil, (double[]){40, 30, 30}, (double[]){50, -30, 90});
    cr_expect_float_eq(area_of(stencil), 50 * M_PI + 0.75 * 10 * HIGH, 1);
}

/* Closed curves with many crossings, which leave the given ranges, and a cloud on a log axis. */
static Figure *crowded_figure(void) {
    Figure *figure = figure_new(scratch_arena, "");
    const Scale cut = {"v", .low = -1.2, .high = 0.8}, decades = {"v", .log = true};
    Panel *plane = figure_panel(figure, (PanelStyle){NULL, PANEL_HALF, cut, .y = decades});
    Panel *space = figure_panel(figure, (PanelStyle){NULL, PANEL_HALF, {"x"}, {"y"}, cut});
    Series *cloud = panel_series(plane, (SeriesStyle){SERIES_POINTS, .colour = COLOUR_BLUE});
    Series *curve = panel_series(space, (SeriesStyle){.colour = COLOUR_VERMILION, .weight = 0.4});
    for (int i = 0; i < 4 * TURNS; i++)
        series_add(cloud, cos(i), exp(3 * sin(i) + cos(i * M_SQRT2)));
    for (int i = 0; i < TURNS; i++)
        series_add_3d(curve, cos(0.1 * i), sin(0.1 * i) + 1e-3 * i, sin(0.21 * i));
    return figure;
}

Test(figure_pixmap, the_users_script_draws_what_the_pixmaps_show) {
    const Figure *figure = crowded_figure();
    ASSERT_OK(figure_write(figure, scratch_path("a"), FIGURE_PNG, false, NULL, &diagnostic));
    cr_expect_str_eq(scratch_listing(), "a.dat a.gp a.png");
    cr_assert_eq(rename(scratch_path("a.png"), scratch_path("painted.png")), 0);
    const char *const arguments[] = {"gnuplot", "-d", "a.gp", NULL};
    ASSERT_OK(process_run(arguments, scratch_path(""), NULL, &diagnostic));
    /* gnuplot's positions are off by up to half a pixel, so blocks of 8 by 8 are compared. */
    scratch_python("from PIL import Image, ImageChops\n"
                   "a, b = (Image.open(n).convert('L') for n in ('a.png', 'painted.png'))\n"
                   "for box in (0, 0, 700, a.height), (700, 0, a.width, a.height):\n"
                   "    apart = ImageChops.difference(*(i.crop(box).reduce(8) for i in (a, b)))\n"
                   "    assert 0 < apart.getextrema()[1] < 32, apart.getextrema()\n");
}

Test(figure_pixmap, a_pdf_keeps_its_lines_as_vectors) {
    const Page page = page_lay_out(scratch_arena, crowded_figure());
    cr_expect_eq(pixmap_of_frame(scratch_arena, &page.frames.items[1], FIGURE_PNG).series_count, 1);
    cr_expect_null(pixmap_of_frame(scratch_arena, &page.frames.items[1], FIGURE_PDF).pixels);
}

Test(figure_pixmap, a_gnuplot_without_pixmaps_runs_the_users_script) {
    static const char old[] = "#!/bin/sh\n"
                              "while read -r line; do\n"
                              "    case $line in 'set pixmap'*) exit 1;; esac\n"
                              "done <\"$4\"\n"
                              "echo drawn by the plain script >a.png.feigen-part\n";
    scratch_write(scratch_path("gnuplot"), old, strlen(old));
    cr_assert_eq(chmod(scratch_path("gnuplot"), 0700), 0);
    setenv("PATH", scratch_path(""), 1);
    ASSERT_OK(
        figure_write(crowded_figure(), scratch_path("a"), FIGURE_PNG, false, NULL, &diagnostic));
    cr_expect_arr_eq(scratch_read(scratch_path("a.png"), NULL), "drawn", 5);
    cr_expect_str_eq(scratch_listing(), "a.dat a.gp a.png gnuplot");
}
