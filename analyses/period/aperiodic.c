/* What an orbit does if it has no confirmed period and is not plainly chaotic.
 *
 * It is followed over spans that double, from a quarter of --time. Each is taken once for its
 * averages and its recurrence, and if they decide nothing, again with a tangent. */
#include "period/search.h"

#include "dynamics/motion.h"
#include "dynamics/packing.h"

#include <math.h>
#include <string.h>

enum {
    SPANS = 6,       /* the last is 8 times --time */
    USUAL_SPANS = 3, /* the last is --time */
    TANGENT_LOOKS = 64 /* in a span */,
    FLOW_PIECE = 24 /* returns in a trace: few, as the last of a span overshoots */
};

/* A lane whose span held this many returns goes beyond the usual spans no further. */
#define AMPLE_RETURNS 5e4

/* A drift of this many scales is no slow turn of a torus. */
#define FAR_REACH 2.0

/* ln of a tangent's growth in a span: shear gives ln 2, and uneven motion some more. */
#define SHEAR_GROWTH 2.0

/* A torus beside a resonance creeps too, but over a wide reach and with steady averages. */
#define BEAT_REACH 0.01
#define BEAT_CHANGE 0.1

/* The returns over which a solver's errors add up to one resolution. */
#define RETURNS_PER_RESOLUTION 1000.0

/* ln of the tangent's length, from its first look on. */
typedef struct {
    _Alignas(64) Row length;
    Row least, most;
    Row before; /* its growth in the run before */
} TangentRecord;

static double span_duration(const PeriodSearch *search, int span) {
    return ldexp(search->plan->setup.time / 4, span);
}

/* A map's trace is taken without its extent, which would cost more than the steps of a few lanes.
 */
static void take_piece(const PeriodSearch *search, double duration) {
    Block *block = search->block;
    Trace *trace = search->trace;
    if (!block->system->is_map) {
        trace_run(trace, FLOW_PIECE, duration);
        return;
    }
    motion_mark(block);
    motion_leap(block, trace->recorder, trace->points, MAX_SERIES);
    motion_check(block, MAX_SERIES);
}

/* Returns whether the lane has more of the span to go. It was `origin` before it was packed. */
static bool read_piece(PeriodSearch *search, size_t lane, size_t origin, double start,
                       double until) {
    const Block *block = search->block;
    const Trace *trace = search->trace;
    OrbitSeries *series = search->series;
    const bool is_map = block->system->is_map;
    const double per_time = 1 / (until - start), now = block->time[lane];
    orbit_series_select(series, is_map ? MAX_SERIES : trace->found[lane], lane);
    if (is_map)
        for (int j = 0; j < MAX_SERIES; j++)
            series->shares[j] = (now - start + (j + 1 - MAX_SERIES)) * per_time;
    else
        for (size_t j = 0; j < series->count; j++)
            series->shares[j] = (trace->times[j][lane] - start) * per_time;
    averages_add(&search->averages[origin], series);
    recurrence_add(&search->recurrences[origin], series);
    return now < until && (is_map || series->count == FLOW_PIECE);
}

static void follow_returns(PeriodSearch *search, double duration) {
    Block *block = search->block;
    Row start, until;
    motion_goal(until, block, duration);
    memcpy(start, block->time, sizeof start);
    Packing packing;
    packing_init(&packing, block);
    lane_rows_add(&packing.rows, start, 1);
    lane_rows_add(&packing.rows, until, 1);
    orbit_series_add_rows(&packing.rows, search->series);
    packing_begin(&packing, block->active, block->system->schemes, duration);
    while (block_is_running(block)) {
        take_piece(search, duration);
        for (size_t lane = 0; lane < block->lanes; lane++) {
            if (lane % WIDEST_VECTOR == 0)
                orbit_series_load(search->series, search->trace->points,
                                  block->system->is_map ? MAX_SERIES : FLOW_PIECE, lane);
            if (block->active[lane] != 0 &&
                !read_piece(search, lane, packing_origin(&packing, lane), start[lane], until[lane]))
                block_deselect(block, lane);
        }
    }
    packing_end(&packing);
}

/* A lane that escapes or fails this late is still undecided, as that lies beyond --time. */
static void drop_failed(PeriodSearch *search, const double *followed) {
    for (size_t lane = 0; lane < search->block->lanes; lane++)
        if (followed[lane] != 0 && search->block->status[lane] != POINT_OK)
            search->cause[lane] = CAUSE_DRIFTING;
}

static double find_swing(const PeriodSearch *search, size_t lane) {
    const Block *block = search->block;
    double swing = 0;
    for (size_t i = 0; i < block->system->variables; i++)
        swing = greater(
            (block->high[i][lane] - block->low[i][lane]) / search->series->scales[i][lane], swing);
    return swing;
}

static void note_span(Evidence *evidence, const PeriodSearch *search, size_t lane, int span) {
    const Recurrence *recurrence = &search->recurrences[lane];
    const double drift =
        search->block->system->is_map ? 0 : recurrence->returns / RETURNS_PER_RESOLUTION;
    evidence->recurrence = recurrence_kind(recurrence);
    evidence->returns = recurrence->returns;
    evidence->widening = span > 0 ? recurrence->reach / evidence->reach : 1;
    evidence->reach = recurrence->reach;
    const double swing = find_swing(search, lane);
    evidence->narrowing = span > 0 ? swing / evidence->swing : 1;
    evidence->swing = swing;
    evidence->earlier_change = fmax(evidence->change, evidence->earlier_change);
    evidence->change =
        averages_compare(&search->averages[lane], recurrence->resolution * greater(drift, 1));
    evidence->is_last =
        span + 1 == SPANS || (span + 1 >= USUAL_SPANS && evidence->returns >= AMPLE_RETURNS);
}

static void gather_evidence(Evidence *evidence, PeriodSearch *search, int span) {
    Block *block = search->block;
    Row followed;
    memcpy(followed, block->active, sizeof followed);
    for (size_t lane = 0; lane < block->lanes; lane++)
        recurrence_clear(&search->recurrences[lane], search->recurrences[lane].resolution);
    follow_returns(search, span_duration(search, span));
    drop_failed(search, followed);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        followed[lane] *= block->status[lane] == POINT_OK;
        if (followed[lane] != 0)
            note_span(&evidence[lane], search, lane, span);
    }
    block_select(block, followed);
}

static void conclude(PeriodSearch *search, size_t lane, Regime regime, Cause cause) {
    search->regime[lane] = regime;
    search->cause[lane] = cause;
    block_deselect(search->block, lane);
}

/* A cycle within --max-period that the orbit has only now reached is confirmed like any other. Its
 * period is the one that held for the whole span, as a probe may fall in a lull of the drive. */
static void confirm_cycles(PeriodSearch *search, const double *closed, double duration) {
    Block *block = search->block;
    if (!row_any(closed, block->lanes))
        return;
    block_trial_begin(search->inner_trial, block, closed);
    probe_closure(search, search->plan->longest, duration);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (closed[lane] != 0) {
            const double period = search->closure.period[lane] = search->recurrences[lane].record;
            search->closure.miss[lane] = search->distances[(size_t)period - 1][lane];
            search->closure.earlier[lane] = INFINITY;
        }
    probe_settle(search);
    block_trial_end(search->inner_trial, block);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (closed[lane] != 0 && search->period[lane] != 0)
            conclude(search, lane, (Regime)search->regime[lane], CAUSE_NONE);
}

static void judge_returns(PeriodSearch *search, const Evidence *evidence, double duration) {
    Block *block = search->block;
    Row closed = {0};
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (block->active[lane] == 0)
            continue;
        const Evidence *own = &evidence[lane];
        const double period = search->recurrences[lane].record;
        /* A drive that jumps can repeat its pattern many times before it slips. */
        const bool repeats =
            own->recurrence == RECURRENCE_CLOSED && own->growth < NEUTRAL_GROWTH &&
            (own->is_last || !(block->system->is_map && own->is_forced && own->has_jumps));
        search->cause[lane] = regime_obstacle(own);
        if (repeats && period > (double)search->plan->longest) {
            search->long_period[lane] = period;
            conclude(search, lane, REGIME_UNDECIDED, CAUSE_LONG_CYCLE);
        } else if (search->plan->can_be_quasiperiodic && regime_is_quasiperiodic(own)) {
            conclude(search, lane, REGIME_QUASIPERIODIC, CAUSE_NONE);
        } else {
            closed[lane] = repeats;
        }
    }
    confirm_cycles(search, closed, duration);
}

static void follow_tangent(TangentRecord *record, PeriodSearch *search, double duration) {
    Block *block = search->block;
    Spectrum *spectrum = search->spectrum;
    Row followed, growth = {0};
    memcpy(followed, block->active, sizeof followed);
    spectrum_clear(spectrum);
    for (size_t look = 0; look < TANGENT_LOOKS && block_is_running(block); look++) {
        spectrum_advance(spectrum, duration / TANGENT_LOOKS);
        spectrum_logarithm(growth, spectrum, 0);
        EACH_LANE(lane, block->lanes) {
            record->least[lane] = lesser(record->length[lane] + growth[lane], record->least[lane]);
            record->most[lane] = greater(record->length[lane] + growth[lane], record->most[lane]);
        }
    }
    drop_failed(search, followed);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (block->active[lane] == 0)
            continue;
        search->growth[0][lane] += search->growth[1][lane];
        search->growth[1][lane] =
            spectrum_is_degenerate(spectrum, 0, lane) ? -(double)INFINITY : growth[lane];
        record->length[lane] += growth[lane];
    }
}

static bool is_regular(const Evidence *evidence) {
    return evidence->recurrence == RECURRENCE_CLOSED ||
           (evidence->recurrence == RECURRENCE_FILLING && evidence->change <= REGULAR_CHANGE);
}

static void judge_tangent(PeriodSearch *search, Evidence *evidence, const TangentRecord *record) {
    for (size_t lane = 0; lane < search->block->lanes; lane++) {
        if (search->block->active[lane] == 0)
            continue;
        Evidence *own = &evidence[lane];
        const bool grew_before = own->growth > 0;
        own->growth = search->growth[1][lane];
        own->tangent_range =
            greater(record->most[lane] - record->least[lane], record->before[lane]);
        search->cause[lane] = regime_obstacle(own);
        if (grew_before && search->cause[lane] == CAUSE_WEAK_GROWTH && !is_regular(own) &&
            regime_is_chaotic(search->growth[0][lane], own->growth, own->widening))
            conclude(search, lane, REGIME_CHAOTIC, CAUSE_NONE);
    }
}

/* A flow's step costs the same for one lane as for a block, so only the lanes that are likely to be
 * decided go on: a torus, a cycle that has all but closed, or too few returns to tell. Weak chaos
 * and cascades get the usual spans. */
static bool is_promising(const PeriodSearch *search, const Evidence *evidence, size_t lane,
                         int span) {
    const Recurrence *recurrence = &search->recurrences[lane];
    if (search->cause[lane] == CAUSE_DRIFTING && evidence->reach > FAR_REACH)
        return false;
    if (search->block->system->is_map)
        return true;
    if (recurrence->nearest <= recurrence->resolution &&
        recurrence->record > (double)search->plan->longest)
        return true;
    if (evidence->growth >= NEUTRAL_GROWTH || evidence->recurrence == RECURRENCE_DOUBLING ||
        evidence->recurrence == RECURRENCE_CLOSED)
        return span + 1 < USUAL_SPANS;
    const bool may_beat = evidence->reach > BEAT_REACH && evidence->change < BEAT_CHANGE;
    return evidence->recurrence != RECURRENCE_CREEPING || may_beat;
}

/* Before the tangent is followed, a lane stays if that could still show chaos. */
static void drop_unpromising(PeriodSearch *search, const Evidence *evidence, int span,
                             bool before_tangent) {
    for (size_t lane = 0; lane < search->block->lanes; lane++) {
        const Evidence *own = &evidence[lane];
        const bool stays = before_tangent
                               ? own->growth > SHEAR_GROWTH || is_promising(search, own, lane, span)
                               : !own->is_last && is_promising(search, own, lane, span);
        if (!stays)
            block_deselect(search->block, lane);
    }
}

static void follow_spans(PeriodSearch *search) {
    Block *block = search->block;
    Evidence evidence[LANES] = {0};
    TangentRecord record = {0};
    row_fill(record.least, INFINITY);
    row_fill(record.most, -INFINITY);
    EACH_LANE(lane, block->lanes)
        record.before[lane] = search->growth[0][lane] + search->growth[1][lane];
    for (size_t lane = 0; lane < block->lanes; lane++)
        evidence[lane] =
            (Evidence){.change = NAN,
                       .earlier_change = NAN,
                       .growth = search->growth[1][lane],
                       .tangent_range = NAN,
                       .is_forced = block->system->is_forced,
                       .has_jumps = search->plan->has_jumps,
                       .has_maxima = block->system->spec.sampling.kind == SAMPLING_MAXIMA};
    for (int span = 0; span < SPANS && block_is_running(block); span++) {
        const double duration = span_duration(search, span);
        if (span == 1)
            spectrum_start(search->spectrum);
        block_save(search->before_span, block);
        gather_evidence(evidence, search, span);
        judge_returns(search, evidence, duration);
        if (span == 0)
            continue;
        drop_unpromising(search, evidence, span, true);
        block_restore(block, search->before_span);
        follow_tangent(&record, search, duration);
        judge_tangent(search, evidence, &record);
        drop_unpromising(search, evidence, span, false);
    }
}

/* Starts a trial from where the lanes retired, with their scales, resolution and extent. */
static void begin_spans(PeriodSearch *search, const double *mask) {
    Block *block = search->block;
    block_trial_begin(search->trial, block, mask);
    block_restore(block, block->retired);
    probe_closure(search, size_min(search->plan->longest, FLOW_PIECE), search->plan->setup.time);
    orbit_series_begin(search->series);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        averages_clear(&search->averages[lane]);
        search->recurrences[lane].resolution = search->resolution[lane];
    }
}

void classify_aperiodic(PeriodSearch *search) {
    Block *block = search->block;
    Row undecided = {0};
    for (size_t lane = 0; lane < block->lanes; lane++) {
        undecided[lane] =
            block->status[lane] == POINT_OK && search->regime[lane] == REGIME_UNDECIDED;
        search->cause[lane] = undecided[lane] != 0 ? CAUSE_DRIFTING : CAUSE_NONE;
    }
    if (!row_any(undecided, block->lanes))
        return;
    begin_spans(search, undecided);
    follow_spans(search);
    block_trial_end(search->trial, block);
}

void classify_confined(PeriodSearch *search, const double *confined) {
    Block *block = search->block;
    Evidence evidence[LANES] = {0};
    bool regular[LANES] = {0};
    if (!row_any(confined, block->lanes))
        return;
    begin_spans(search, confined);
    for (int span = 0; span < USUAL_SPANS; span++)
        gather_evidence(evidence, search, span);
    for (size_t lane = 0; lane < block->lanes; lane++)
        regular[lane] = block->active[lane] != 0 && is_regular(&evidence[lane]);
    block_trial_end(search->trial, block);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (regular[lane]) {
            block_set_status(block, lane, POINT_COLLAPSED);
            search->regime[lane] = REGIME_UNDECIDED;
        }
}
