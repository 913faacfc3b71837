#include "orbit/preview.h"

#include "common/pilot.h"

/* An orbit that escapes is in view for this many points. */
enum { EARLY_POINTS = 4 };

/* One for each thread. */
typedef struct {
    Traveller *traveller;
    size_t counts[LANES];
    Row low, high, early_low, early_high;
    Preview found;
} Scout;

typedef struct {
    const TravelPlan *travel;
    Arena *arena;
    LIST(Scout *) scouts;
} Scouts;

static bool note_point(void *context, size_t lane, double time, const double *state) {
    (void)time;
    Scout *scout = context;
    const double value = block_wrap(scout->traveller->block, 0, lane, state[0]);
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
    scout->traveller = traveller_new(arena, scouts->travel, block, (Visitor){note_point, scout});
    scout->found = (Preview){0, {INFINITY, -INFINITY}};
    PUSH(scouts->arena, scouts->scouts, scout);
    return scout;
}

static void merge(Preview *into, Preview more) {
    into->most_points = more.most_points > into->most_points ? more.most_points : into->most_points;
    into->range[0] = lesser(more.range[0], into->range[0]);
    into->range[1] = greater(more.range[1], into->range[1]);
}

static void scout_block(void *worker, const Sheet *sheet) {
    Scout *scout = worker;
    for (size_t lane = 0; lane < LANES; lane++) {
        scout->counts[lane] = 0;
        scout->low[lane] = scout->early_low[lane] = INFINITY;
        scout->high[lane] = scout->early_high[lane] = -INFINITY;
    }
    traveller_run(scout->traveller);
    for (size_t lane = 0; lane < sheet->block->lanes; lane++) {
        const bool ended = sheet->block->fates.active[lane] == 0;
        merge(&scout->found, (Preview){scout->counts[lane],
                                       {ended ? scout->early_low[lane] : scout->low[lane],
                                        ended ? scout->early_high[lane] : scout->high[lane]}});
    }
}

fg_status preview_run(Preview *preview, const Plan *plan, const TravelPlan *travel,
                      const System *system, const Grid *grid, Diagnostic *diagnostic) {
    Scouts scouts = {travel, plan->arena, {0}};
    Survey survey = {system,
                     grid,
                     FOLLOW_NONE,
                     LANES,
                     .context = &scouts,
                     .open = open_scout,
                     .measure = scout_block};
    TRY(pilot_run(&survey, plan, diagnostic));
    *preview = (Preview){0, {INFINITY, -INFINITY}};
    for (size_t i = 0; i < scouts.scouts.count; i++)
        merge(preview, scouts.scouts.items[i]->found);
    return FG_OK;
}
