/* Finding room for text among the data. */
#include "figure/label.h"
#include "figure/page.h"

enum { CLEARANCE = 9, NOTE_HEIGHT = TYPE_SMALL + 2, MAX_PROBES = 200, RULE_COLOUR = 0x444444 };

typedef LIST(Box) Boxes;

static double page_x(const Frame *frame, double x) {
    return frame->box.left +
           scale_place(&frame->scales[0], x) * (frame->box.right - frame->box.left);
}

static double page_y(const Frame *frame, double y) {
    return frame->box.bottom -
           scale_place(&frame->scales[1], y) * (frame->box.bottom - frame->box.top);
}

static bool holds(const Box *box, double x, double y) {
    return x >= box->left && x <= box->right && y >= box->top && y <= box->bottom;
}

static bool is_free(const Boxes *taken, const Box *box) {
    for (const Box *other = taken->items; other && other < taken->items + taken->count; other++)
        if (box->left < other->right + 4 && other->left < box->right + 4 &&
            box->top < other->bottom && other->top < box->bottom)
            return false;
    return true;
}

/* Roughly how much of the series' ink lies in the box. */
static size_t ink_within(const Frame *frame, const Box *box) {
    size_t ink = 0;
    for (size_t i = 0; i < frame->panel->series.count; i++) {
        const Series *series = frame->panel->series.items[i];
        double x = 0, y = 0;
        for (size_t j = 0; j < series->vertices.count; j++) {
            const Vertex *vertex = &series->vertices.items[j];
            const double dx = x - page_x(frame, vertex->at[0]),
                         dy = y - page_y(frame, vertex->at[1]);
            x = page_x(frame, vertex->at[0]);
            y = page_y(frame, vertex->at[1]);
            const bool joined = !vertex->starts && series->style.kind != SERIES_POINTS;
            const int probes = joined ? (int)fmin((fabs(dx) + fabs(dy)) / 6, MAX_PROBES) + 1 : 1;
            for (int probe = 0; probe < probes; probe++)
                ink += holds(box, x + dx * probe / probes, y + dy * probe / probes);
        }
    }
    return ink;
}

static void place_note(Frame *frame, Arena *arena, Boxes *taken, Note note) {
    static const double sides[][2] = {{1, -1}, {-1, -1}, {1, 1},  {-1, 1},
                                      {1, 0},  {-1, 0},  {0, -1}, {0, 1}};
    const double x = page_x(frame, note.at[0]), y = page_y(frame, note.at[1]);
    const double width = label_width(note.text, TYPE_SMALL);
    Box best = {0};
    size_t least = SIZE_MAX;
    for (size_t i = 0; i < COUNT_OF(sides) && least > 0; i++) {
        const double left = x + sides[i][0] * (width / 2 + CLEARANCE) - width / 2;
        const double top = y + sides[i][1] * (NOTE_HEIGHT + CLEARANCE) / 2 - NOTE_HEIGHT / 2.0;
        const Box box = {left, top, left + width, top + NOTE_HEIGHT};
        if (!holds(&frame->box, box.left, box.top) || !holds(&frame->box, box.right, box.bottom) ||
            !is_free(taken, &box))
            continue;
        const size_t ink = ink_within(frame, &box);
        if (ink < least) {
            least = ink;
            best = box;
        }
    }
    if (least == SIZE_MAX)
        return;
    PUSH(arena, *taken, best);
    PUSH(arena, frame->captions,
         (Caption){note.text, (best.left + best.right) / 2, (best.top + best.bottom) / 2,
                   TYPE_SMALL, note.colour, .centred = true});
}

static void place_label_on_top(Frame *frame, Arena *arena, Boxes *taken, const Rule *rule) {
    const Box *bounds = &frame->box;
    const char *label = label_fit(arena, rule->label, TYPE_SMALL, bounds->right - bounds->left);
    const double half = label_width(label, TYPE_SMALL) / 2, at = page_x(frame, rule->value);
    const double x =
        fmin(fmax(at, bounds->left + half - CLEARANCE), bounds->right - half + CLEARANCE);
    const Box box = {x - half, bounds->top - NOTE_HEIGHT - 4, x + half, bounds->top - 4};
    if (!holds(bounds, at, bounds->top) || !is_free(taken, &box))
        return;
    PUSH(arena, *taken, box);
    PUSH(arena, frame->captions,
         (Caption){label, x, (box.top + box.bottom) / 2, TYPE_SMALL, RULE_COLOUR, .centred = true});
}

void frame_place_notes(Frame *frame, Arena *arena) {
    const Panel *panel = frame->panel;
    Boxes taken = {0};
    for (size_t i = 0; i < panel->rules.count; i++) {
        const Rule *rule = &panel->rules.items[i];
        if (rule->label && rule->along == ALONG_X)
            place_label_on_top(frame, arena, &taken, rule);
        else if (rule->label)
            place_note(frame, arena, &taken,
                       (Note){{frame->scales[0].high, rule->value}, rule->label, RULE_COLOUR});
    }
    for (size_t i = 0; i < panel->notes.count; i++)
        place_note(frame, arena, &taken, panel->notes.items[i]);
}
