#include "figure/colour.h"
#include "figure/lettering.h"
#include "figure/page.h"

enum { ROW = 31, TEXT_GAP = 8, ENTRY_GAP = 22, ENTRY_LIMIT = 48 };

typedef LIST(SeriesStyle) Entries;

static void add_entry(Entries *entries, Arena *arena, SeriesStyle style) {
    if (!style.label || entries->count == ENTRY_LIMIT)
        return;
    for (size_t i = 0; i < entries->count; i++)
        if (string_equal(entries->items[i].label, style.label) &&
            entries->items[i].colour == style.colour)
            return;
    PUSH(arena, *entries, style);
}

static void add_area(Entries *entries, Arena *arena, const char *label, Colour colour) {
    add_entry(entries, arena, (SeriesStyle){SERIES_BAND, label, colour, .weight = 1});
}

static Entries legend_entries(const Panel *panel, Arena *arena) {
    Entries entries = {0};
    for (size_t i = 0; i < panel->rasters.count; i++) {
        const RasterStyle *style = &panel->rasters.items[i]->style;
        if (style->palette == PALETTE_INK)
            add_area(&entries, arena, style->label, style->ink);
    }
    for (size_t i = 0; i < panel->series.count; i++) {
        SeriesStyle style = panel->series.items[i]->style;
        if (style.kind == SERIES_BAND)
            style.colour = colour_mix(0xffffff, style.colour, BAND_OPACITY);
        add_entry(&entries, arena, style);
    }
    for (size_t i = 0; i < panel->rasters.count; i++) {
        const Raster *raster = panel->rasters.items[i];
        for (size_t j = 0; j < raster->class_count; j++)
            if (raster->entries[j].cells)
                add_area(&entries, arena, raster->entries[j].label, raster->entries[j].colour);
    }
    return entries;
}

bool frame_has_legend(const Frame *frame, Arena *arena) {
    return legend_entries(frame->panel, arena).count > 0;
}

double frame_place_legend(Frame *frame, Arena *arena, double left, double right, double top) {
    const Entries entries = legend_entries(frame->panel, arena);
    double x = left, y = top + 0.5 * ROW;
    for (size_t i = 0; i < entries.count; i++) {
        const char *label = lettering_fit(arena, entries.items[i].label, TYPE_SMALL,
                                          right - left - SAMPLE_WIDTH - TEXT_GAP);
        const double sample = sample_width(&entries.items[i]);
        const double width = sample + TEXT_GAP + lettering_width(label, TYPE_SMALL);
        if (x > left && x + width > right) {
            x = left;
            y += ROW;
        }
        PUSH(arena, frame->samples, (Sample){entries.items[i], x, y});
        PUSH(arena, frame->captions, (Caption){label, x + sample + TEXT_GAP, y, .em = TYPE_SMALL});
        x += width + ENTRY_GAP;
    }
    return entries.count ? y + 0.5 * ROW + 8 - top : 0;
}
