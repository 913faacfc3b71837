#include "job/analysis.h"

extern const Analysis bifurcation_analysis, period_analysis, lyapunov_analysis, orbit_analysis,
    accuracy_analysis, feigenbaum_analysis, equilibria_analysis;

const Analysis *const analysis_registry[] = {
    &bifurcation_analysis, &period_analysis,   &lyapunov_analysis,   &feigenbaum_analysis,
    &orbit_analysis,       &accuracy_analysis, &equilibria_analysis, NULL};

fg_status analysis_find(const Analysis **analysis, Arena *arena, const char *name,
                        Diagnostic *diagnostic) {
    StringList names = {0};
    for (size_t i = 0; analysis_registry[i]; i++) {
        PUSH(arena, names, analysis_registry[i]->name);
        if (string_equal(analysis_registry[i]->name, name)) {
            *analysis = analysis_registry[i];
            return FG_OK;
        }
    }
    return REFUSE(diagnostic, "there is no analysis '%s'%s", name,
                  string_suggestion(arena, name, names.items, names.count));
}
