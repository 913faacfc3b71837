#include "figure/script.h"

#include "figure/colour.h"
#include "figure/label.h"

#include <string.h>

enum { PALETTE_STOPS = 20 };

/* gnuplot runs backticks inside double quotes, and single quotes cannot hold every string. */
const char *script_quote(Arena *arena, const char *text) {
    Text quoted = text_new(arena);
    text_append(&quoted, "\"", 1);
    for (bool plain = true; *text; text++) {
        /* gnuplot reads a fourth digit into an escape that starts with 0. */
        plain = (*text >= 'a' && *text <= 'z') || (*text >= 'A' && *text <= 'Z') ||
                strchr(" ()*+,-./:=^_{}", *text) || (plain && *text >= '0' && *text <= '9');
        if (plain)
            text_append(&quoted, text, 1);
        else
            text_printf(&quoted, "\\%03o", (unsigned char)*text);
    }
    text_append(&quoted, "\"", 1);
    return quoted.chars;
}

/* A number that gnuplot does not take for an integer, which could overflow. */
static const char *real(Script *script, double value) {
    const NumberText text = number_text(value);
    return string_format(script->arena, "%s%s", text.chars, strpbrk(text.chars, ".e") ? "" : ".0");
}

static const char *on_page(Script *script, double x, double y) {
    return string_format(script->arena, "screen X(%.1f), Y(%.1f)", x, y);
}

static void set_caption(Script *script, const Caption *caption) {
    text_printf(&script->text, "set label %s at %s%s%s font %s noenhanced tc rgb '#%06x' front\n",
                script_quote(script->arena, caption->text), on_page(script, caption->x, caption->y),
                caption->centred ? " center" : "", caption->upright ? " rotate by 90" : "",
                caption->bold               ? "heading"
                : caption->em == TYPE_SMALL ? "small"
                                            : "normal",
                caption->colour);
}

static void set_sample(Script *script, const Sample *sample) {
    const SeriesStyle *style = &sample->style;
    const double left = sample->x, right = left + sample_width(style), y = sample->y;
    if (style->kind == SERIES_BAND) {
        text_printf(&script->text,
                    "set object rect from %s to %s fc rgb '#%06x' fs solid border lc rgb '#666666' "
                    "lw 0.8 noclip front\n",
                    on_page(script, left, y + 10), on_page(script, right, y - 10), style->colour);
        return;
    }
    SeriesStyle part = *style;
    part.kind = style->kind == SERIES_DASHED ? SERIES_DASHED : SERIES_LINE;
    part.weight = fmin(fmax(style->weight, 1), 2.5);
    if (style->kind != SERIES_POINTS)
        text_printf(&script->text, "set arrow from %s to %s nohead %s\n", on_page(script, left, y),
                    on_page(script, right, y), script_pen(script->arena, &part, 1, 0));
    part.kind = SERIES_POINTS;
    part.weight = 1;
    if (style->kind == SERIES_POINTS || style->kind == SERIES_LINE_POINTS)
        text_printf(&script->text, "set label '' at %s point %s front\n",
                    on_page(script, (left + right) / 2, y), script_pen(script->arena, &part, 1, 0));
}

/* gnuplot reads a tick's label as a printf format. */
static const char *tick_label(Script *script, const char *label) {
    Text escaped = text_new(script->arena);
    for (; *label; label++)
        text_printf(&escaped, "%c%s", *label, *label == '%' ? "%" : "");
    return script_quote(script->arena, escaped.chars);
}

static void set_axis(Script *script, const char *axis, const Scale *scale, const TickList *ticks,
                     bool labelled) {
    Text *text = &script->text;
    text_printf(text, "set %srange [%s:%s]\n", axis, real(script, scale->low),
                real(script, scale->high));
    if (scale->log)
        text_printf(text, "set logscale %s\n", axis);
    if (ticks->count == 0) {
        text_printf(text, "unset %stics\n", axis);
        return;
    }
    text_printf(text, "set %stics out nomirror scale 0.6,0.35 font small %senhanced (", axis,
                scale->name_count ? "no" : "");
    for (size_t i = 0; i < ticks->count; i++) {
        const Tick *tick = &ticks->items[i];
        text_printf(text, "%s%s %s%s", i ? ", " : "",
                    tick_label(script, tick->label && labelled ? tick->label : ""),
                    real(script, fmin(fmax(tick->value, scale->low), scale->high)),
                    tick->label ? "" : " 1");
    }
    text_printf(text, ")\n");
}

static void set_colour_bar(Script *script, const Frame *frame) {
    const RasterStyle *style = &panel_colour_bar(frame->panel)->style;
    const double span = style->high - style->low;
    double parting = style->palette == PALETTE_DIVERGING ? -style->low / span : 0.5;
    parting = parting > 0 && parting < 1 ? parting : 0.5;
    text_printf(&script->text, "set palette defined (");
    for (size_t i = 0; i < 2 * PALETTE_STOPS; i++) {
        const double part =
            fmin(fmax((double)(i % PALETTE_STOPS) / (PALETTE_STOPS - 1), 1e-4), 0.9999);
        const double share = i < PALETTE_STOPS ? part * parting : parting + part * (1 - parting);
        text_printf(&script->text, "%s%.6f '#%06x'", i ? ", " : "", share,
                    palette_colour(style, palette_place(style, style->low + share * span)));
    }
    const Box *box = &frame->box;
    text_printf(
        &script->text, ")\nset colorbox vertical user origin %s size screen %d/width, %g/height\n",
        on_page(script, box->right + BAR_GAP, box->bottom), BAR_THICKNESS, box->bottom - box->top);
    set_axis(script, "cb", &frame->bar, &frame->bar_ticks, true);
}

static void set_rule(Script *script, const Frame *frame, const Rule *rule) {
    const Scale *scale = &frame->scales[rule->along];
    const char *value = real(script, rule->value);
    if (rule->value < scale->low || rule->value > scale->high)
        return;
    text_printf(&script->text,
                rule->along == ALONG_X ? "set arrow from first %s, graph 0 to first %s, graph 1"
                                       : "set arrow from graph 0, first %s to graph 1, first %s",
                value, value);
    text_printf(&script->text, " nohead lc rgb '#777777' lw 1.2 dt (12,12) front\n");
}

static void set_plane(Script *script, const Frame *frame) {
    const Panel *panel = frame->panel;
    const Box *box = &frame->box;
    text_printf(&script->text,
                "set lmargin at screen X(%g); set rmargin at screen X(%g)\n"
                "set tmargin at screen Y(%g); set bmargin at screen Y(%g)\n"
                "set clip two\n",
                box->left, box->right, box->top, box->bottom);
    /* gnuplot's own border would cover the outermost pixels of an image. */
    text_printf(&script->text,
                "unset border\nset object rect from %s to %s fs empty border lc rgb 'black' lw 1 "
                "noclip front\n",
                on_page(script, box->left - 1.1, box->bottom + 1.1),
                on_page(script, box->right + 1.1, box->top - 1.1));
    set_axis(script, "x", &frame->scales[0], &frame->ticks[0], !frame->shares_x);
    set_axis(script, "y", &frame->scales[1], &frame->ticks[1], true);
    if (panel->rasters.count)
        text_printf(&script->text, "set x2range [0:%zu]; set y2range [0:%zu]\n", panel->size[0],
                    panel->size[1]);
    else
        text_printf(&script->text, "set grid xtics ytics back lt 1 lw 1 lc rgb '#ececec'\n");
    if (frame->bar.label)
        set_colour_bar(script, frame);
    for (size_t i = 0; i < panel->rules.count; i++)
        set_rule(script, frame, &panel->rules.items[i]);
}

static void set_space(Script *script, const Frame *frame) {
    static const char *const axes[] = {"x", "y", "z"};
    static const char *const offsets[] = {"-1,-0.6", "1,-0.6", "0,0"};
    const Box box = frame_view_box(frame);
    text_printf(&script->text,
                "set lmargin at screen X(%g); set rmargin at screen X(%g)\n"
                "set tmargin at screen Y(%g); set bmargin at screen Y(%g)\n"
                "set view %d, %d\nset xyplane relative 0\n"
                "set border 1+2+4+8+16+32+64+256+512 back lw 1.2 lc rgb '#777777'\n"
                "set grid xtics ytics ztics vertical back lt 1 lw 1 lc rgb '#e4e4e4'\n",
                box.left, box.right, box.top, box.bottom, VIEW_TILT, VIEW_TURN);
    for (size_t i = 0; i < 3; i++) {
        set_axis(script, axes[i], &frame->scales[i], &frame->ticks[i], true);
        const char *label = frame->scales[i].label ? frame->scales[i].label : "";
        text_printf(&script->text,
                    "set %stics tc rgb 'black' offset 0,%g\nset %slabel %s offset %s font normal "
                    "noenhanced%s\n",
                    axes[i], i < 2 ? -0.3 : 0, axes[i],
                    script_quote(script->arena, label_fit(script->arena, label, TYPE_NORMAL, 150)),
                    offsets[i], i == 2 && !label_is_one_letter(label) ? " rotate by 90" : "");
    }
}

static void set_pixmap(Script *script, const Pixmap *pixmap, size_t index) {
    const Box *box = &pixmap->box;
    text_printf(&script->text,
                "set pixmap 1 folder.name.'" PIXMAP_ENDING
                "' at %s size screen %g/width, %g/height %s\n",
                index, on_page(script, box->left, box->bottom), box->right - box->left,
                box->bottom - box->top,
                script->page->frames.items[index].panel->dimensions == 3 ? "front" : "back");
}

static void draw_frame(Script *script, size_t index, const Pixmap *pixmap) {
    const Frame *frame = &script->page->frames.items[index];
    text_printf(&script->text, "unset key\n");
    (frame->panel->dimensions == 3 ? set_space : set_plane)(script, frame);
    for (size_t i = 0; i < frame->captions.count; i++)
        set_caption(script, &frame->captions.items[i]);
    for (size_t i = 0; i < frame->samples.count; i++)
        set_sample(script, &frame->samples.items[i]);
    if (pixmap)
        set_pixmap(script, pixmap, index);
    script_plot(script, frame, pixmap);
    text_printf(&script->text, "%sreset\n", pixmap ? "unset pixmap 1\n" : "");
}

static void begin(Script *script, const char *name, FigureFormat format) {
    text_printf(
        &script->text,
        SCRIPT_SIGNATURE
        "# Run this with gnuplot to draw the figure again. feigen replaces it on its next run,\n"
        "# so make your changes in a copy.\n"
        "if (!exists('format')) { format = '%s' }  # png, svg or pdf\n"
        "if (!exists('zoom')) { zoom = 1 }  # 2 doubles the size of a PNG\n"
        "face = 'Arial'\n"
        "small = face.',%g'; normal = face.',%g'; heading = face.' Bold,%g'\n\n"
        "# The data and the picture lie beside this script, wherever it is run from.\n"
        "name = %s\n"
        "picture = name\n"
        "folder = exists('ARG0') ? ARG0 : ''\n"
        "while (folder ne '' && folder[strlen(folder):*] ne '/') {\n"
        "    folder = folder[1:strlen(folder) - 1]\n"
        "}\n"
        "folder = (folder[1:1] eq '/' ? '' : './').folder\n"
        "data = folder.name.'.dat'\n"
        "if (!exists('suffix')) { suffix = '' }\n\n"
        "# Places on the page are in pixels from the top left corner.\n"
        "width = %g.0; height = %g.0\n"
        "X(x) = x/width; Y(y) = 1 - y/height\n\n",
        figure_format_name(format), 0.75 * TYPE_SMALL, 0.75 * TYPE_NORMAL, 0.75 * TYPE_TITLE,
        script_quote(script->arena, name), script->page->width, script->page->height);
    text_printf(
        &script->text,
        "set encoding utf8\n"
        "if (format eq 'png') {\n"
        "    set terminal pngcairo size zoom*width, zoom*height font small enhanced round \\\n"
        "        fontscale zoom linewidth zoom\n"
        "    marker = zoom\n"
        "}\n"
        "if (format eq 'svg') {\n"
        "    set terminal svg size width, height dynamic font small enhanced round \\\n"
        "        fontscale 4/3.0 background 'white'\n"
        "    marker = 0.52\n"
        "}\n"
        "if (format eq 'pdf') {\n"
        "    set terminal pdfcairo size width/200 in, height/200 in font small enhanced round "
        "\\\n"
        "        fontscale 0.36 linewidth 0.72\n"
        "    marker = 0.42\n"
        "}\n"
        "set output folder.picture.'.'.format.suffix\n"
        "set multiplot\n");
}

static const char *draw_page(Script *script, const char *name, FigureFormat format,
                             const Pixmap *pixmaps) {
    const Page *page = script->page;
    script->offset = strlen(SCRIPT_SIGNATURE);
    begin(script, name, format);
    for (size_t i = 0; i < page->captions.count; i++)
        set_caption(script, &page->captions.items[i]);
    for (size_t i = 0; i < page->frames.count; i++) {
        text_printf(&script->text, "\n# Panel %zu\n", i + 1);
        draw_frame(script, i, pixmaps && pixmaps[i].pixels ? &pixmaps[i] : NULL);
    }
    text_printf(&script->text, "\nunset multiplot\nunset output\n");
    return script->text.chars;
}

const char *script_of_page(Arena *arena, const Page *page, const char *name, FigureFormat format,
                           FILE *data) {
    Script script = {.arena = arena, .text = text_new(arena), .data = data, .page = page};
    fputs(SCRIPT_SIGNATURE, data);
    return draw_page(&script, name, format, NULL);
}

const char *script_with_pixmaps(Arena *arena, const Page *page, const char *name,
                                FigureFormat format, const Pixmap *pixmaps) {
    Script script = {.arena = arena, .text = text_new(arena), .page = page};
    text_printf(&script.text,
                "if (!strstrt(GPVAL_COMPILE_OPTIONS, '+GD_PNG')) { exit error 'no pixmaps' }\n");
    return draw_page(&script, name, format, pixmaps);
}
