#include "figure/page.h"

#include "figure/label.h"

enum {
    EDGE = 22,       /* blank all round */
    TICK_ROOM = 20,  /* from the frame to the ticks' labels */
    LABEL_ROOM = 38, /* for an axis's label */
    LINE = 34,
    ROW_GAP = 22,
    REMARK_COLOUR = 0x555555
};

static Scale fitted_scale(const Panel *panel, size_t axis) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < panel->series.count; i++) {
        const Series *series = panel->series.items[i];
        for (size_t coordinate = 0; coordinate < 3 && !series->style.guide; coordinate++)
            if (series_scale(series, coordinate) == &panel->scales[axis]) {
                low = fmin(low, series->low[coordinate]);
                high = fmax(high, series->high[coordinate]);
            }
    }
    return scale_fit(panel->scales[axis], low, high);
}

static Frame frame_of(Arena *arena, const Panel *panel, const Panel *next) {
    Frame frame = {.panel = panel};
    for (size_t i = 0; i < panel->dimensions; i++) {
        frame.scales[i] = fitted_scale(panel, i);
        const bool flat = panel->dimensions == 2;
        const double length =
            flat ? (double)panel->size[i] : (i < 2 ? 0.8 : 0.5) * (double)panel->size[1];
        frame.ticks[i] = scale_ticks(arena, &frame.scales[i],
                                     (flat ? i == 0 : i < 2) ? ALONG_X : ALONG_Y, length);
    }
    const Raster *bar = panel_colour_bar(panel);
    if (bar) {
        frame.bar = (Scale){bar->style.label, .low = bar->style.low, .high = bar->style.high};
        frame.bar_ticks = scale_ticks(arena, &frame.bar, ALONG_Y, (double)panel->size[1]);
    }
    const Scale *x = &panel->scales[0];
    frame.shares_x = next && panel->shape != PANEL_HALF && next->shape != PANEL_HALF && !x->label &&
                     scale_is_given(x) && x->low == next->scales[0].low &&
                     x->high == next->scales[0].high;
    return frame;
}

static double left_room(const Frame *frame) {
    if (frame->panel->dimensions == 3)
        return 0;
    return ceil(fmax(TICK_ROOM + ticks_width(&frame->ticks[1]) + LABEL_ROOM,
                     ticks_width(&frame->ticks[0]) / 2));
}

static double right_room(const Frame *frame) {
    if (frame->bar.label)
        return ceil(BAR_GAP + BAR_THICKNESS + TICK_ROOM + ticks_width(&frame->bar_ticks) +
                    LABEL_ROOM);
    return ceil(ticks_width(&frame->ticks[0]) / 2);
}

static double room_below(const Frame *frame) {
    if (frame->shares_x || frame->panel->dimensions == 3)
        return 0;
    return LINE + 8 + (frame->scales[0].label ? LINE : 0);
}

/* Gives each frame its left and right, and the page its width. Returns the left margin. */
static double place_across(Page *page) {
    double left = EDGE, second = FULL_WIDTH - HALF_WIDTH; /* from `left` to the right halves */
    for (const Frame *frame = page->frames.items; frame < page->frames.items + page->frames.count;
         frame++)
        if (frame->panel->on_right)
            second = fmax(second, (double)frame[-1].panel->size[0] +
                                      fmax(right_room(frame - 1), EDGE) + left_room(frame));
        else
            left = fmax(left, EDGE + left_room(frame));
    page->width = left + HALF_WIDTH + EDGE;
    for (size_t i = 0; i < page->frames.count; i++) {
        Frame *frame = &page->frames.items[i];
        const Panel *panel = frame->panel;
        frame->box.left = left + (panel->on_right ? second : 0);
        /* An image keeps its pixels; anything else narrows to keep the right edge straight. */
        frame->box.right = panel->on_right && panel->rasters.count == 0
                               ? left + FULL_WIDTH
                               : frame->box.left + (double)panel->size[0];
        page->width = fmax(page->width, frame->box.right + right_room(frame) + EDGE);
    }
    return left;
}

static double place_heading(Page *page, Arena *arena, const char *text, Caption style) {
    const StringList lines = label_wrap(arena, text, style.em * (style.bold ? 1.08 : 1),
                                        page->width - style.x - EDGE, 3);
    const double pitch = ceil(1.35 * style.em), top = style.y;
    for (size_t i = 0; i < lines.count; i++) {
        style.text = lines.items[i];
        style.y = top + ((double)i + 0.5) * pitch;
        PUSH(arena, page->captions, style);
    }
    return (double)lines.count * pitch;
}

static void caption_axis(Frame *frame, Arena *arena, const char *label, double x, double y,
                         bool upright) {
    const Box *box = &frame->box;
    const double room = (upright ? box->bottom - box->top : box->right - box->left) + 16;
    if (label)
        PUSH(arena, frame->captions,
             (Caption){label_fit(arena, label, TYPE_NORMAL, room), x, y, TYPE_NORMAL,
                       .centred = true, .upright = upright && !label_is_one_letter(label)});
}

static void caption_axes(Frame *frame, Arena *arena) {
    const Box *box = &frame->box;
    const double middle = (box->top + box->bottom) / 2;
    const double left = frame->panel->on_right ? box->left - left_room(frame) : EDGE;
    caption_axis(frame, arena, frame->scales[0].label, (box->left + box->right) / 2,
                 box->bottom + 1.5 * LINE + 8, false);
    caption_axis(frame, arena, frame->scales[1].label, left + 0.5 * TYPE_NORMAL, middle, true);
    caption_axis(frame, arena, frame->bar.label, box->right + right_room(frame) - 0.6 * TYPE_NORMAL,
                 middle, true);
}

static bool has_labels_on_top(const Panel *panel) {
    for (size_t i = 0; i < panel->rules.count; i++)
        if (panel->rules.items[i].along == ALONG_X && panel->rules.items[i].label)
            return true;
    return false;
}

/* Sets what stands above the frames of a row, and returns where the frames begin. */
static double place_row_head(Frame *row, size_t count, Arena *arena, double top) {
    const bool shared =
        count == 2 && frame_has_legend(&row[0], arena) && !frame_has_legend(&row[1], arena);
    if (shared)
        top += frame_place_legend(&row[0], arena, row[0].box.left, row[1].box.right, top) + 4;
    double height = 0;
    for (Frame *frame = row; frame < row + count; frame++) {
        const Box *box = &frame->box;
        double head = 0;
        if (frame->panel->title) {
            const char *title =
                label_fit(arena, frame->panel->title, TYPE_NORMAL, box->right - box->left + EDGE);
            PUSH(arena, frame->captions,
                 (Caption){title, box->left, top + 0.5 * LINE, .em = TYPE_NORMAL});
            head += LINE + 4;
        }
        if (!shared)
            head += frame_place_legend(frame, arena, box->left, box->right, top + head);
        height = fmax(height, head + (has_labels_on_top(frame->panel) ? LINE - 4 : 0));
    }
    return ceil(top + height);
}

Page page_lay_out(Arena *arena, const Figure *figure) {
    Page page = {0};
    Panel *const *panels = figure->panels.items;
    const size_t count = figure->panels.count;
    for (size_t i = 0; i < count; i++)
        PUSH(arena, page.frames, frame_of(arena, panels[i], i + 1 < count ? panels[i + 1] : NULL));
    const double left = place_across(&page);

    double top = EDGE;
    top += place_heading(&page, arena, figure->title,
                         (Caption){.x = left, .y = top, .em = TYPE_TITLE, .bold = true});
    top += place_heading(&page, arena, figure->remarks.chars,
                         (Caption){.x = left, .y = top, .em = TYPE_SMALL, .colour = REMARK_COLOUR});
    top += 12;
    for (size_t first = 0, members = 0; first < count; first += members) {
        members = first + 1 < count && panels[first + 1]->on_right ? 2 : 1;
        Frame *row = &page.frames.items[first];
        const double frame_top = place_row_head(row, members, arena, top);
        for (Frame *frame = row; frame < row + members; frame++) {
            frame->box.top = frame_top;
            frame->box.bottom = frame_top + (double)frame->panel->size[1];
            top = fmax(top, frame->box.bottom + room_below(frame) + ROW_GAP);
            if (frame->panel->dimensions == 2) {
                caption_axes(frame, arena);
                frame_place_notes(frame, arena);
            }
        }
    }
    page.height = top;
    return page;
}

Box frame_view_box(const Frame *frame) {
    const Box *box = &frame->box;
    const double height = box->bottom - box->top, middle = (box->left + box->right) / 2 + 20;
    const double reach = fmin(0.31 * (box->right - box->left), 0.42 * height);
    return (Box){middle - reach, box->top + 0.17 * height, middle + reach,
                 box->bottom - 0.25 * height};
}
