#include "equilibria/present.h"

StoredAtlas stored_atlas_open(Drawing *drawing) {
    StoredAtlas atlas = {drawing,
                         .swept = drawing_text(drawing, "swept", NULL),
                         .state = cursor_open(drawing, "state", 2),
                         .real = cursor_open(drawing, "eigenvalue_real", 2),
                         .imaginary = cursor_open(drawing, "eigenvalue_imag", 2),
                         .branch = cursor_open(drawing, "branch", 1),
                         .phase = cursor_open(drawing, "phase", 1),
                         .stability = cursor_open(drawing, "stability", 1),
                         .unstable = cursor_open(drawing, "unstable_directions", 1),
                         .freedom = cursor_open(drawing, "free_directions", 1)};
    atlas.points = cursor_size(atlas.state, 1);
    atlas.variables = cursor_size(atlas.state, 0);
    if (atlas.swept) {
        atlas.parameter = cursor_open(drawing, "parameter", 1);
        atlas.special_kind = cursor_open(drawing, "special_kind", 1);
        atlas.special_parameter = cursor_open(drawing, "special_parameter", 1);
        atlas.special_point = cursor_open(drawing, "special_point", 1);
        atlas.specials = cursor_size(atlas.special_kind, 0);
    }
    return atlas;
}

Stability stored_stability(const StoredAtlas *atlas, size_t point) {
    return (Stability)cursor_index(atlas->stability, point, STABILITY_UNDECIDED);
}

SpecialKind stored_special_kind(const StoredAtlas *atlas, size_t special) {
    return (SpecialKind)cursor_index(atlas->special_kind, special, SPECIAL_BORDER);
}

const char *stability_label(Stability stability) {
    static const char *const labels[] = {"unstable", "stable", "marginal", "undecided"};
    return labels[stability];
}

Colour stability_colour(Stability stability) {
    static const Colour colours[] = {COLOUR_VERMILION, COLOUR_BLUE, COLOUR_GREEN, COLOUR_GREY};
    return colours[stability];
}

const char *special_label(SpecialKind kind) {
    static const char *const labels[] = {"fold",           "branch point", "flip",
                                         "Neimark-Sacker", "Hopf",         "border"};
    return labels[kind];
}

const char *atlas_subject(const Result *result, Arena *arena) {
    const double period = result_number_attribute(result, "period");
    const char *kind = result_text_attribute(result, "kind");
    if (period > 1)
        return string_format(arena, "Cycles of period %g", period);
    return kind && string_equal(kind, "map") ? "Fixed points" : "Equilibria";
}
