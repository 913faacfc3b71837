#include "orbit/path_lengths.h"

#include "dynamics/angle_reduction.h"

/* A step's change is jitter up to this many times the tolerance and the round-off. */
#define JITTER 100.0
#define ROUND_OFF 1e-15

/* One piece with this share of a path is all of it, to the eye. */
#define WHOLE_PATH 0.99

PathLengths path_lengths_new(Arena *arena, const Block *block) {
    const size_t n = block->system->variables;
    return (PathLengths){block,
                         NEW(arena, Row, n),
                         NEW(arena, Row, n),
                         NEW(arena, Row, n),
                         NEW(arena, Row, n),
                         NEW(arena, Row, n)};
}

void path_lengths_begin(const PathLengths *paths) {
    const Block *block = paths->block;
    for (size_t i = 0; i < block->system->variables; i++)
        for (size_t lane = 0; lane < block->lanes; lane++) {
            paths->stepped[i][lane] = paths->shown[i][lane] = paths->longest[i][lane] = 0;
            paths->size[i][lane] = fabs(block->state[i][lane]);
            paths->last[i][lane] = angles_unreduced(block, i, lane, block->state[i][lane]);
        }
}

LANE_KERNEL void path_lengths_add_step(const PathLengths *paths, const Integrator *it) {
    const SolverChoice *solver = &it->scheme->choice;
    const double share = JITTER * (solver->rtol + ROUND_OFF), least = JITTER * solver->atol;
    const size_t lanes = it->lanes;
    const double *moved = it->moved;
    for (size_t i = 0; i < it->scheme->variables; i++) {
        const double *now = it->state[i], *start = it->start[i];
        double *sizes = paths->size[i], *stepped = paths->stepped[i];
        EACH_LANE(lane, lanes) {
            const double present = fabs(now[lane]), distance = fabs(now[lane] - start[lane]);
            const double size = greater(moved[lane] != 0 ? present : 0, sizes[lane]);
            const double change = greater(distance - fma(share, size, least), 0);
            sizes[lane] = size;
            stepped[lane] += moved[lane] != 0 ? change : 0;
        }
    }
}

void path_lengths_add_point(const PathLengths *paths, size_t lane, const double *state) {
    for (size_t i = 0; i < paths->block->system->variables; i++) {
        const double value = angles_unreduced(paths->block, i, lane, state[i]);
        const double change = fabs(value - paths->last[i][lane]);
        paths->shown[i][lane] += change;
        paths->longest[i][lane] = greater(change, paths->longest[i][lane]);
        paths->last[i][lane] = value;
    }
}

double path_lengths_shown_share(const PathLengths *paths, size_t lane) {
    double share = 1;
    bool moves = false, is_sudden = true;
    for (size_t i = 0; i < paths->block->system->variables; i++) {
        if (!(paths->stepped[i][lane] > 0))
            continue;
        moves = true;
        share = lesser(paths->shown[i][lane] / paths->stepped[i][lane], share);
        is_sudden &= paths->longest[i][lane] >= WHOLE_PATH * paths->shown[i][lane];
    }
    return moves && is_sudden ? 0 : share;
}
