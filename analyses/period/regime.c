/* What an orbit does if it has no confirmed period. */
#include "period/search.h"

#include "base/elementary.h"

#include <math.h>

/* Limits on ln of the tangent's growth. Shear gives ln 2 in each of the two spans measured. */
#define CHAOTIC_GROWTH 15.0
#define CHAOTIC_LATE_GROWTH 5.0
#define NEUTRAL_GROWTH 5.0

/* Of N returns on a torus, the nearest comes within about 1 / N of the first. One that comes a
 * thousand times nearer points to a cycle longer than --max-period. */
#define TOO_NEAR 1e-3
enum { MIN_RETURNS = 24 };

/* An orbit that is running away, or leaving an unstable cycle, widens as fast as its tangent. */
static bool is_chaotic(const Search *search, size_t lane, double final_width) {
    const double late = search->growth[1][lane];
    return late > CHAOTIC_LATE_GROWTH && search->growth[0][lane] + late > CHAOTIC_GROWTH &&
           elementary_unary(ELEMENTARY_LOG, final_width / search->halfway_width[lane]) < late / 2;
}

/* How near an orbit has come back to where it was. */
typedef struct {
    _Alignas(64) Row returns;
    Row nearest[2];       /* in the first and the second span */
    Row record, previous; /* the numbers of the last two returns that were the nearest yet */
} Recurrence;

static void note_return(Recurrence *recurrence, size_t span, size_t lane, double distance) {
    const double number = ++recurrence->returns[lane];
    if (distance < lesser(recurrence->nearest[0][lane], recurrence->nearest[1][lane])) {
        recurrence->previous[lane] = recurrence->record[lane];
        recurrence->record[lane] = number;
    }
    recurrence->nearest[span][lane] = lesser(distance, recurrence->nearest[span][lane]);
}

/* Follows the orbit for a quarter of the time. */
static void follow_span(Recurrence *recurrence, size_t span, Search *search, Row *origin,
                        Row *widths) {
    Block *block = search->block;
    Trace *trace = search->trace;
    const double duration = search->plan->setup.time / 4;
    const Fates fates = block->fates;
    Row until;
    EACH_LANE(lane, block->lanes)
        until[lane] = block->time[lane] + duration;
    while (block_is_running(block)) {
        trace_run(trace, 2 * search->plan->longest + 1, duration);
        for (size_t j = 0; j < trace->length; j++) {
            Row distance;
            trace_distance(distance, block, trace_point(trace, j), origin, widths);
            for (size_t lane = 0; lane < block->lanes; lane++)
                if (block->fates.active[lane] != 0 && j < trace->found[lane])
                    note_return(recurrence, span, lane, distance[lane]);
        }
        for (size_t lane = 0; lane < block->lanes; lane++)
            block->fates.active[lane] *=
                block->time[lane] < until[lane] && trace->found[lane] == trace->length;
    }
    block->fates = fates;
}

/* A torus keeps coming back as near as it did at first, but never closes. Its nearest returns come
 * at the denominators of a continued fraction, where those of a cascade double, and an orbit that
 * creeps towards a cycle never betters its first. */
static bool is_torus(const Recurrence *recurrence, size_t lane, double resolution) {
    const double count = recurrence->returns[lane], previous = recurrence->previous[lane];
    const double early = recurrence->nearest[0][lane], late = recurrence->nearest[1][lane];
    const double nearest = lesser(early, late);
    const bool recurs = late < 0.2 && late <= greater(10 * early, 20 / count);
    const bool doubles = previous >= 8 && recurrence->record[lane] == 2 * previous;
    const bool improves = recurrence->record[lane] >= greater(count / 100, 5);
    return count >= MIN_RETURNS && recurs && improves && !doubles && nearest * count > TOO_NEAR &&
           nearest > 10 * resolution;
}

static void find_tori(Search *search) {
    Block *block = search->block;
    const Trace *trace = search->trace;
    const size_t n = block->system->variables;
    Row *origin = search->spare, *widths = origin + n;
    trace_run(search->trace, 2 * search->plan->longest + 1, search->plan->setup.time / 4);
    for (size_t i = 0; i < n; i++)
        for (size_t lane = 0; lane < block->lanes; lane++) {
            const size_t found = trace->found[lane];
            origin[i][lane] = trace_point(trace, found ? found - 1 : 0)[i][lane];
            widths[i][lane] =
                lesser(block->high[i][lane] - block->low[i][lane], block->angle_periods[i][lane]) +
                1e3 * search->resolution[lane] * trace->scales[i][lane];
        }
    Recurrence recurrence = {0};
    row_fill(recurrence.nearest[0], INFINITY);
    row_fill(recurrence.nearest[1], INFINITY);
    for (size_t span = 0; span < 2; span++)
        follow_span(&recurrence, span, search, origin, widths);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (block->fates.active[lane] != 0 && is_torus(&recurrence, lane, search->resolution[lane]))
            search->regime[lane] = REGIME_QUASIPERIODIC;
}

void regime_classify(Search *search, const double *final_width) {
    Block *block = search->block;
    Row neutral = {0};
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (block->fates.active[lane] == 0)
            continue;
        if (is_chaotic(search, lane, final_width[lane]))
            search->regime[lane] = REGIME_CHAOTIC;
        neutral[lane] = search->plan->can_be_quasiperiodic &&
                        fabs(search->growth[0][lane] + search->growth[1][lane]) < NEUTRAL_GROWTH;
        block_retire(block, lane);
    }
    if (!row_any(neutral, block->lanes))
        return;
    const Fates fates = block->fates;
    rows_copy(&block->fates.active, &neutral, 1, block->lanes);
    find_tori(search);
    block->fates = fates;
}
