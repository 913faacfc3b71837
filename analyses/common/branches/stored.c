#include "common/branches/stored.h"

StoredBranches stored_branches_open(Drawing *drawing) {
    StoredBranches set = {drawing,
                          .swept = drawing_text(drawing, "swept", NULL),
                          .state = cursor_open(drawing, "state", 2),
                          .real = cursor_open(drawing, "eigenvalue_real", 2),
                          .imaginary = cursor_open(drawing, "eigenvalue_imag", 2),
                          .branch = cursor_open(drawing, "branch", 1),
                          .phase = cursor_open(drawing, "phase", 1),
                          .stability = cursor_open(drawing, "stability", 1),
                          .unstable = cursor_open(drawing, "unstable_directions", 1),
                          .dimension = cursor_open(drawing, "free_directions", 1)};
    set.points = cursor_size(set.state, 1);
    set.variables = cursor_size(set.state, 0);
    if (set.swept) {
        set.parameter = cursor_open(drawing, "parameter", 1);
        set.special_kind = cursor_open(drawing, "special_kind", 1);
        set.special_parameter = cursor_open(drawing, "special_parameter", 1);
        set.special_point = cursor_open(drawing, "special_point", 1);
        set.bifurcations = cursor_size(set.special_kind, 0);
    }
    return set;
}

Stability stored_stability(const StoredBranches *set, size_t point) {
    return (Stability)cursor_index(set->stability, point, STABILITY_UNDECIDED);
}

BifurcationKind stored_kind(const StoredBranches *set, size_t bifurcation) {
    return (BifurcationKind)cursor_index(set->special_kind, bifurcation, BIFURCATION_BORDER);
}

const char *stability_label(Stability stability) {
    static const char *const labels[] = {"unstable", "stable", "marginal", "undecided"};
    return labels[stability];
}

Colour stability_colour(Stability stability) {
    static const Colour colours[] = {COLOUR_VERMILION, COLOUR_BLUE, COLOUR_GREEN, COLOUR_GREY};
    return colours[stability];
}

const char *bifurcation_label(BifurcationKind kind) {
    static const char *const labels[] = {"fold",           "branch point", "flip",
                                         "Neimark-Sacker", "Hopf",         "border"};
    return labels[kind];
}
