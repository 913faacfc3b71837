#include "figure/label.h"
#include "figure/scale.h"
#include "figure/scene.h"

#include <stdarg.h>
#include <stdio.h>

const char *figure_format_name(FigureFormat format) {
    static const char *const names[] = {
        [FIGURE_PNG] = "png", [FIGURE_SVG] = "svg", [FIGURE_PDF] = "pdf", [FIGURE_NONE] = "none"};
    return names[format];
}

Figure *figure_new(Arena *parent, const char *title) {
    Arena *arena = arena_child_in_huge_pages(parent);
    Figure *figure = NEW(arena, Figure, 1);
    figure->arena = arena;
    figure->title = label_clean(arena, title ? title : "");
    figure->remarks = text_new(arena);
    return figure;
}

void figure_remark(Figure *figure, const char *format, ...) {
    char remark[DIAGNOSTIC_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(remark, sizeof remark, format, arguments);
    va_end(arguments);
    text_add_item(&figure->remarks, "; ", label_clean(figure->arena, remark));
}

Panel *figure_panel(Figure *figure, PanelStyle style) {
    static const size_t heights[] = {[PANEL_FULL] = 800, [PANEL_STRIP] = 260, [PANEL_HALF] = 500};
    Arena *arena = figure->arena;
    const Panel *before =
        figure->panels.count ? figure->panels.items[figure->panels.count - 1] : NULL;
    Panel *panel = NEW(arena, Panel, 1);
    *panel = (Panel){
        .arena = arena,
        .title = label_clean(arena, style.title),
        .shape = style.shape,
        .on_right =
            style.shape == PANEL_HALF && before && before->shape == PANEL_HALF && !before->on_right,
        .size = {style.shape == PANEL_HALF ? HALF_WIDTH : FULL_WIDTH, heights[style.shape]},
        .dimensions = style.z.label ? 3 : 2,
        .scales = {scale_clean(arena, style.x), scale_clean(arena, style.y),
                   scale_clean(arena, style.z)},
    };
    PUSH(arena, figure->panels, panel);
    return panel;
}

void panel_rule(Panel *panel, Along along, double value, const char *label) {
    if (scale_accepts(&panel->scales[along], value))
        PUSH(panel->arena, panel->rules, (Rule){along, value, label_clean(panel->arena, label)});
}

void panel_note(Panel *panel, double x, double y, const char *text, Colour colour) {
    if (text && scale_accepts(&panel->scales[0], x) && scale_accepts(&panel->scales[1], y))
        PUSH(panel->arena, panel->notes, (Note){{x, y}, label_clean(panel->arena, text), colour});
}
