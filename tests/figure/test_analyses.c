/* The figures of real runs. SVG is used where the words in a figure are looked for. */
#include "figure/page.h"
#include "job/analysis.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TestSuite(figure_analyses, .init = scratch_open, .fini = scratch_close);

typedef struct {
    const char *command;
    const char *words; /* split by | */
} Case;

static void expect_figures(const Case *cases, size_t count) {
    for (const Case *one = cases; one < cases + count; one++) {
        const Ran ran = feigen("%s --engine interpreted --figure svg -o a.h5", one->command);
        cr_assert_eq(ran.status, 0, "%s: %s", one->command, ran.err);
        const char *picture = scratch_read(scratch_path("a.svg"), NULL);
        const StringList words = string_split(scratch_arena, one->words, '|');
        for (size_t i = 0; i < words.count; i++)
            cr_expect_not_null(strstr(picture, words.items[i]), "%s: no '%s'", one->command,
                               words.items[i]);
    }
}

Test(figure_analyses, bifurcation) {
    static const Case cases[] = {
        {"bifurcation logistic --sweep r=3.9:4.2:20:log --time 200", "escaped"},
        {"bifurcation logistic --sweep r=3.9,2.8 --range 0.6:0.7 --time 200",
         ">2.8<|outside the range"},
        {"bifurcation gauss --sweep beta=-1:1:20 --follow both --time 200",
         "followed up|followed down"},
        {"bifurcation henon --sweep a=1:1.2:9 --sweep b=0.1,0.2 --sweep x=0:0.2:3 --time 99 --bins "
         "1",
         "b = 0.1, x = 0|b = 0.2, x = 0.2"},
        {"bifurcation -e 'x(t+1)=3.9*x*(1-x); init x=0.3'", "probability density"},
    };
    expect_figures(cases, COUNT_OF(cases));
}

Test(figure_analyses, period) {
    static const Case cases[] = {
        {"period logistic --set r=3.5", "period 4|next x"},
        {"period logistic --set r=5", "escaped"},
        {"period logistic --sweep r=3.5:4.1:30", "chaotic|escaped"},
        {"period lorenz --sweep rho=5,10 --time 100", "at rest|maxima of z"},
        {"period logistic --sweep r=2.8,3.1,3.835 --sweep x=0.2:0.4:3",
         "period 1|period 2|period 3"},
        {"period henon --sweep a=0:1:3 --sweep b=0:0.1:3 --sweep x=0:0.1:9 --sweep y=0:0.2:3",
         "4 of the 9 values of x|the slice at y = 0.1"},
    };
    expect_figures(cases, COUNT_OF(cases));
}

Test(figure_analyses, lyapunov) {
    static const Case cases[] = {
        {"lyapunov -e 'x(t+1)=x/2; y(t+1)=y/4; init x=1, y=1' --time 999",
         "λ₁ = −0.693|λ₂ = −1.386"},
        {"lyapunov logistic --set r=2 --set x=0.5 --time 999", "λ = −∞"},
        {"lyapunov logistic --sweep r=1:5:5 --set x=0.5 --time 999", "per iteration|escaped"},
        {"lyapunov henon --sweep a=1:2:9 --sweep b=0.1:0.3:9:log --time 999",
         "largest exponent|escaped"},
        {"lyapunov henon --sweep a=1:1.2:9 --sweep b=0.1,0.2 --follow both --time 999",
         "b = 0.2|λ₁ followed down"},
    };
    expect_figures(cases, COUNT_OF(cases));
}

Test(figure_analyses, orbit) {
    static const Case cases[] = {
        {"orbit birth", "Cobweb|>exact<"},
        {"orbit logistic --sweep r=2.8,5", "r = 2.8|r = 5 (escaped)"},
        {"orbit standard --sweep p=0:6:600 --time 5", "512 of the 600 values of p"},
        {"orbit lorenz --time 2", ">x<|>y<|>z<"},
        {"orbit lorenz --section z=27 --time 20", "Poincaré section|Return map"},
        {"orbit lorenz --section z=999 --time 5", "no crossing"},
        {"orbit verhulst --solver euler --sweep dt=0.1,0.01", "dt = 0.1|dt = 0.01|>exact<"},
    };
    expect_figures(cases, COUNT_OF(cases));
}

Test(figure_analyses, accuracy) {
    static const Case cases[] = {
        {"accuracy stiff --solver euler,dopri5 --sweep dt=0.0005:0.1:12:log",
         "euler, order 1.0|slope 1|left out of the fit|unstable|the exact solution"},
        {"accuracy lotka-volterra --solver dopri5 --time 2",
         "tolerance 0.001|Drift|the reference solution"},
        {"accuracy -e 'dx/dt=0; #: exact x=0' --solver euler --dt 0.5", "exactly 0"},
    };
    expect_figures(cases, COUNT_OF(cases));
}

Test(figure_analyses, plot_draws_what_the_run_drew) {
    cr_assert_eq(feigen("bifurcation logistic --sweep r=3:4:50 --time 999 -o a.h5").status, 0);
    size_t size = 0;
    const char *first = scratch_read(scratch_path("a.png"), &size);
    cr_assert_eq(remove(scratch_path("a.png")), 0);
    cr_assert_eq(feigen("plot a.h5").status, 0);
    cr_expect_arr_eq(scratch_read(scratch_path("a.png"), NULL), first, size);
}

/* The logistic map has period 3, drawn in amber, just above r = 1 + sqrt(8) = 3.828. */
Test(figure_analyses, a_window_far_thinner_than_a_pixel_reaches_the_picture) {
    const Ran ran =
        feigen("period -e 'x(t+1)=r*x*(1-x); r=if(abs(a-5003)<0.5)then(3.835)else(2.8); par a=0' "
               "--sweep a=0:20000:20001 --sweep x=0.3,0.4 --transient 200 --time 200 -o a.h5");
    cr_assert_eq(ran.status, 0, "%s", ran.err);
    scratch_python("import numpy\nfrom PIL import Image\n"
                   "pixels = numpy.array(Image.open('a.png').convert('RGB'))\n"
                   "row = pixels[len(pixels) // 2]\n"
                   "assert (row == (0xf5, 0xb3, 0x35)).all(axis=1).sum() == 1\n");
}

/* Each dataset in turn is removed, or filled with what no run would store. */
static const char damaging_script[] =
    "import h5py, numpy, shutil\n"
    "with h5py.File('a.h5') as whole:\n"
    "    names = [name for name in whole if whole[name].dtype.kind in 'fiu']\n"
    "count = 0\n"
    "for name in names:\n"
    "    for value in (None, numpy.nan, -numpy.inf, 1e308, 0, 200):\n"
    "        shutil.copy('a.h5', f'{count}.h5')\n"
    "        with h5py.File(f'{count}.h5', 'r+') as copy:\n"
    "            if value is None:\n"
    "                del copy[name]\n"
    "            else:\n"
    "                copy[name][...] = numpy.full(copy[name].shape, value, float)\n"
    "        count += 1\n"
    "open('count', 'w').write(str(count))\n";

static void expect_drawn_or_refused(const char *path) {
    Arena *arena = arena_child(scratch_arena);
    Diagnostic diagnostic = {""};
    Result *result = NULL;
    const Analysis *analysis = NULL;
    Figure *figure = figure_new(arena, "");
    fg_status status = result_open(&result, arena, path, &diagnostic);
    if (status == FG_OK)
        status =
            analysis_find(&analysis, arena, result_text_attribute(result, "analysis"), &diagnostic);
    if (status == FG_OK)
        status = analysis->draw(figure, result, arena, &diagnostic);
    if (status == FG_OK) {
        const Page page = page_lay_out(arena, figure);
        cr_expect(page.width < 2000 && page.height < 4000, "%s", path);
    } else {
        cr_expect_eq(status, FG_REFUSED, "%s", path);
        expect_text(diagnostic.message, path);
    }
    arena_free(arena);
}

Test(figure_analyses, a_damaged_result_is_drawn_or_refused) {
    static const char *const commands[] = {
        "bifurcation logistic --sweep r=3:4:3:log --sweep x=0.2,0.3 --bins 9 --time 99",
        "period logistic",
        "period henon --sweep a=1:1.4:3 --follow both",
        "lyapunov henon --time 999",
        "lyapunov henon --sweep a=1:1.4:3 --sweep b=0:0.3:5 --time 999",
        "orbit migration --sweep n=1,2",
        "orbit lorenz --section z=27 --time 5",
        "accuracy decay --solver euler,dopri5 --sweep dt=0.01:0.1:4:log --rtol 1e-4"};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        cr_assert_eq(feigen("%s --engine interpreted --figure none -o a.h5", commands[i]).status,
                     0);
        scratch_python(damaging_script);
        const long count = strtol(scratch_read(scratch_path("count"), NULL), NULL, 10);
        cr_assert_gt(count, 20);
        for (long copy = 0; copy < count; copy++)
            expect_drawn_or_refused(scratch_path(string_format(scratch_arena, "%ld.h5", copy)));
    }
}
