#include "continuation/workspace.h"

Workspace *workspace_new(Arena *arena, Problem *problem) {
    const size_t n = problem->n, size = n + 1;
    Workspace *work = NEW(arena, Workspace, 1);
    *work = (Workspace){arena, problem, newton_new(arena, problem),
                        .stability = stability_solver_new(arena, n, problem->is_map)};
    work->probe = NEW(arena, double, size);
    work->chord = NEW(arena, double, size);
    work->image = NEW(arena, double, size);
    work->shifts = NEW(arena, double, ROOT_SHIFTS *size);
    work->slopes = NEW(arena, double, n *size);
    work->slope_errors = NEW(arena, double, n *size);
    work->sides = NEW(arena, double, 2 * problem->borders);
    return work;
}
