#include "orbit/preview.h"

#include "common/pilot.h"

/* An orbit that escapes is in view for this many points. */
enum { EARLY_POINTS = 4 };

/* One for each thread. */
typedef struct {
    OrbitSampler *sampler;
    size_t counts[LANES];
    Row low, high, early_low, early_high;
    Preview found;
} Scout;

typedef struct {
    const OrbitSampling *sampling;
    Arena *arena;
    LIST(Scout *) scouts;
} Scouts;

static bool note_point(void *context, size_t lane, double time, const double *state) {
    (void)time;
    Scout *scout = context;
    const double value = block_wrap(scout->sampler->block, 0, lane, state[0]);
    scout->low[lane] = lesser(value, scout->low[lane]);
    scout->high[lane] = greater(value, scout->high[lane]);
    if (++scout->counts[lane] <= EARLY_POINTS) {
        scout->early_low[lane] = scout->low[lane];
        scout->early_high[lane] = scout->high[lane];
    }
    return true;
}

static void *open_scout(void *context, Block *block, Arena *arena) {
    Scouts *scouts = context;
    Scout *scout = NEW(scouts->arena, Scout, 1);
    scout->sampler =
        orbit_sampler_new(arena, scouts->sampling, block, (Visitor){note_point, scout});
    scout->found = (Preview){0, {INFINITY, -INFINITY}};
    PUSH(scouts->arena, scouts->scouts, scout);
    return scout;
}

static void merge(Preview *into, Preview more) {
    into->max_points = more.max_points > into->max_points ? more.max_points : into->max_points;
    into->range[0] = lesser(more.range[0], into->range[0]);
    into->range[1] = greater(more.range[1], into->range[1]);
}

static void scout_block(void *worker, const BlockOutput *output) {
    Scout *scout = worker;
    for (size_t lane = 0; lane < LANES; lane++) {
        scout->counts[lane] = 0;
        scout->low[lane] = scout->early_low[lane] = INFINITY;
        scout->high[lane] = scout->early_high[lane] = -INFINITY;
    }
    orbit_sampler_run(scout->sampler);
    for (size_t lane = 0; lane < output->block->lanes; lane++) {
        const bool ended = output->block->fates.active[lane] == 0;
        merge(&scout->found, (Preview){scout->counts[lane],
                                       {ended ? scout->early_low[lane] : scout->low[lane],
                                        ended ? scout->early_high[lane] : scout->high[lane]}});
    }
}

fg_status preview_run(Preview *preview, const Plan *plan, const OrbitSampling *sampling,
                      const System *system, const Grid *grid, Diagnostic *diagnostic) {
    Scouts scouts = {sampling, plan->arena, {0}};
    GridSweep sweep = {system,
                       grid,
                       FOLLOW_NONE,
                       LANES,
                       .context = &scouts,
                       .open = open_scout,
                       .measure = scout_block};
    TRY(pilot_run(&sweep, plan, diagnostic));
    *preview = (Preview){0, {INFINITY, -INFINITY}};
    for (size_t i = 0; i < scouts.scouts.count; i++)
        merge(preview, scouts.scouts.items[i]->found);
    return FG_OK;
}
