#include "figure/label.h"
#include "figure/page.h"
#include "support/scratch.h"

#include <criterion/criterion.h>

TestSuite(figure_page, .init = scratch_open, .fini = scratch_close);

static const char *tick_labels(Scale scale, Along along, double length) {
    const TickList ticks = scale_ticks(scratch_arena, &scale, along, length);
    Text labels = text_new(scratch_arena);
    for (size_t i = 0; i < ticks.count; i++)
        if (ticks.items[i].label)
            text_printf(&labels, "%s%s", labels.length ? " " : "", ticks.items[i].label);
    return labels.chars;
}

Test(figure_page, ticks_are_round_and_tell_each_other_apart) {
    cr_expect_str_eq(tick_labels((Scale){.low = -0.3, .high = 0.3}, ALONG_Y, 260), "−0.2 0.0 0.2");
    cr_expect_str_eq(tick_labels((Scale){.low = 3.56994560, .high = 3.56994562}, ALONG_X, 400),
                     "3.56994560 3.56994561 3.56994562");
    cr_expect_str_eq(tick_labels((Scale){.high = 1e8}, ALONG_X, 400), "0 5×10^{7} 1.0×10^{8}");
    cr_expect_str_eq(tick_labels((Scale){.whole = true, .high = 3}, ALONG_X, 1280), "0 1 2 3");
    cr_expect_str_eq(tick_labels((Scale){.log = true, .low = 1e-8, .high = 1}, ALONG_X, 200),
                     "10^{−8} 10^{−4} 10^{0}");
    cr_expect_str_eq(tick_labels((Scale){.log = true, .low = 0.1, .high = 1}, ALONG_X, 570),
                     "0.1 0.2 0.5 1");
}

static Box box_of(const Caption *caption) {
    const double length = label_width(caption->text, caption->em);
    const double width = caption->upright ? caption->em : length;
    const double height = caption->upright ? length : caption->em;
    const double left = caption->x - (caption->centred ? width / 2 : 0);
    return (Box){left, caption->y - height / 2, left + width, caption->y + height / 2};
}

Test(figure_page, long_text_is_neither_clipped_nor_overlapping) {
    Text long_text = text_new(scratch_arena);
    for (int i = 0; i < 60; i++)
        text_printf(&long_text, "Wide wörds ");
    const char *text = long_text.chars;
    Figure *figure = figure_new(scratch_arena, text);
    figure_remark(figure, "%s", text);
    for (int i = 0; i < 4; i++) {
        const Scale scale = {text, .low = -1.00000001e-7, .high = -1e-7};
        Panel *panel = figure_panel(
            figure, (PanelStyle){text, i < 3 ? PANEL_HALF : PANEL_STRIP, scale, .y = scale});
        panel_raster(panel, (RasterStyle){PALETTE_SEQUENTIAL, text, .high = 1e-9});
        for (size_t j = 0; j < 20; j++) {
            panel_series(panel,
                         (SeriesStyle){SERIES_LINE, j ? "short" : text, .colour = colour_nth(j)});
            panel_note(panel, -1.000000005e-7, -1.000000005e-7, "note", COLOUR_BLACK);
        }
    }
    const Page page = page_lay_out(scratch_arena, figure);
    LIST(Box) boxes = {0};
    for (size_t i = 0; i < page.captions.count; i++)
        PUSH(scratch_arena, boxes, box_of(&page.captions.items[i]));
    for (size_t i = 0; i < page.frames.count; i++)
        for (size_t j = 0; j < page.frames.items[i].captions.count; j++)
            PUSH(scratch_arena, boxes, box_of(&page.frames.items[i].captions.items[j]));
    cr_assert_gt(boxes.count, 70);
    for (size_t i = 0; i < boxes.count; i++) {
        const Box a = boxes.items[i];
        cr_assert(a.left >= 0 && a.top >= 0 && a.right <= page.width && a.bottom <= page.height);
        for (const Box *b = boxes.items; b < boxes.items + i; b++)
            cr_assert(a.left >= b->right || b->left >= a.right || a.top >= b->bottom ||
                          b->top >= a.bottom,
                      "at %g, %g", a.left, a.top);
    }
}
