#include "figure/colour.h"
#include "figure/label.h"
#include "figure/page.h"

enum { ROW = 31, TEXT_GAP = 8, ENTRY_GAP = 22, MAX_LEGEND_ENTRIES = 48 };

typedef LIST(SeriesStyle) Entries;

static void add_entry(Entries *entries, Arena *arena, SeriesStyle style) {
    if (!style.label || entries->count == MAX_LEGEND_ENTRIES)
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

static double entry_width(const SeriesStyle *entry) {
    return sample_width(entry) + TEXT_GAP + label_width(entry->label, TYPE_SMALL);
}

/* Fills in where each column starts when the entries are set in rows of `columns`, and returns the
 * width of them all. */
static double measure_columns(double *starts, const Entries *entries, size_t columns) {
    double x = 0;
    for (size_t column = 0; column < columns; column++) {
        starts[column] = x;
        for (size_t i = column; i < entries->count; i += columns)
            x = fmax(x, starts[column] + entry_width(&entries->items[i]) + ENTRY_GAP);
    }
    return x - ENTRY_GAP;
}

double frame_place_legend(Frame *frame, Arena *arena, double left, double right, double top) {
    const Entries entries = legend_entries(frame->panel, arena);
    if (entries.count == 0)
        return 0;
    for (SeriesStyle *entry = entries.items; entry < entries.items + entries.count; entry++)
        entry->label =
            label_fit(arena, entry->label, TYPE_SMALL, right - left - SAMPLE_WIDTH - TEXT_GAP);
    double starts[MAX_LEGEND_ENTRIES] = {0};
    size_t columns = entries.count;
    while (columns > 1 && measure_columns(starts, &entries, columns) > right - left)
        columns--;
    double y = top;
    for (size_t i = 0; i < entries.count; i++) {
        const SeriesStyle *entry = &entries.items[i];
        const double x = left + starts[i % columns];
        y += i % columns == 0 ? ROW : 0;
        PUSH(arena, frame->samples, (Sample){*entry, x, y - 0.5 * ROW});
        PUSH(arena, frame->captions,
             (Caption){entry->label, x + sample_width(entry) + TEXT_GAP, y - 0.5 * ROW,
                       .em = TYPE_SMALL});
    }
    return y + 8 - top;
}
