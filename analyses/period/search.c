#include "period/search.h"

#include "common/sampling.h"
#include "dynamics/angle_reduction.h"
#include "dynamics/packing.h"
#include "dynamics/units.h"

#include <math.h>
#include <string.h>

void *search_open(void *context, Block *block, Arena *arena) {
    const PeriodPlan *plan = context;
    PeriodSearch *search = NEW(arena, PeriodSearch, 1);
    search->plan = plan;
    block->is_open_ended = true;
    search->pace = pace_new(arena, block, setup_durations(&plan->setup));
    search->pace->watcher = (PaceWatcher){early_look, search};
    if (plan->drive_periods.root_count > 0)
        search->drive = observer_new(arena, block, &plan->drive_periods);
    search->block = block;
    search->trace =
        trace_new(arena, block, plan->recorder, size_max(2 * plan->longest + 1, MAX_SERIES));
    search->cycles = cycles_new(arena, block, plan->monodromy_scheme, 0);
    search->spectrum = spectrum_new(arena, block, plan->tangent_scheme);
    if (!block->system->is_map)
        search->rest = rest_new(arena, block);
    search->before_probe = block_state_new(arena, block->system, 1);
    search->trial = block_trial_new(arena, block->system, 0);
    search->distances = NEW(arena, Row, plan->longest);
    search->widths = NEW(arena, Row, block->system->variables);
    search->before_span = block_state_new(arena, block->system, 1);
    search->inner_trial = block_trial_new(arena, block->system, 1);
    search->doubtful_start = lane_state_new(arena, block->system->variables, 0);
    search->series = orbit_series_new(arena, block);
    for (size_t lane = 0; lane < LANES; lane++) {
        search->averages[lane] = averages_new(arena, block->system->variables, plan->has_jumps);
        search->recurrences[lane] = recurrence_new(arena, block->system->variables);
    }
    return search;
}

static void settle_rest(PeriodSearch *search) {
    Block *block = search->block;
    Row still, rates;
    rest_find_still(still, &search->rest);
    rest_growth_rates(rates, &search->rest, block->state, still);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (still[lane] == 0)
            continue;
        if (rates[lane] > 0) {
            probe_collapse(search, lane, NAN);
        } else {
            search->regime[lane] = REGIME_EQUILIBRIUM;
            block_retire(block, lane);
        }
    }
}

static bool is_forced_map(const System *system) {
    return system->is_map && system->is_forced;
}

static bool can_rest(const System *system) {
    return !system->is_map && !system->is_forced && system->spec.sampling.kind != SAMPLING_STEP;
}

static void probe_onwards(PeriodSearch *search, size_t longest) {
    probe_until_closed(search, longest, search->plan->setup.time);
    if (can_rest(search->block->system))
        settle_rest(search);
    probe_settle(search);
}

/* Leaves the orbit and its tangent where they were, but keeps what became of the lanes. */
static void probe(PeriodSearch *search, size_t longest) {
    block_save(search->before_probe, search->block);
    probe_onwards(search, longest);
    block_restore(search->block, search->before_probe);
}

/* Compares the last probe's extents with the widest before it. */
static void measure_widening(PeriodSearch *search) {
    const Block *block = search->block;
    row_fill(search->widening, 0);
    for (size_t i = 0; i < block->system->variables; i++)
        EACH_LANE(lane, block->lanes) {
            const double noise = search->resolution[lane] * search->trace->scales[i][lane];
            const double width = block->high[i][lane] - block->low[i][lane] + noise;
            search->widening[lane] =
                greater(width / search->widths[i][lane], search->widening[lane]);
            search->widths[i][lane] = greater(width, search->widths[i][lane]);
        }
}

/* A tangent also grows along an unstable cycle or torus, where a symmetry or an invariant plane can
 * hold the orbit for ever. Chaos does not lie on a cycle at two probes in a row. Nor do a flow's
 * returns repeat, whatever a tangent made of a spike that is too sharp for it. */
static void settle_chaos(PeriodSearch *search) {
    Block *block = search->block;
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (block->active[lane] == 0 || search->trace->found[lane] == 0 ||
            !regime_is_chaotic(search->growth[0][lane], search->growth[1][lane],
                               search->widening[lane]))
            continue;
        if (search->on_unstable[lane] >= 2) {
            probe_collapse(search, lane, search->cycles->multiplier[lane]);
        } else if (block->system->is_map || search->closure.miss[lane] > search->resolution[lane]) {
            search->regime[lane] = REGIME_CHAOTIC;
            search->confined[lane] = regime_is_confined(block, lane);
            block_retire(block, lane);
        }
    }
}

/* Gives ln of the tangent's growth in this share of --time. */
static void follow_tangent(double *growth, PeriodSearch *search, double share) {
    spectrum_clear(search->spectrum);
    spectrum_advance(search->spectrum, search->plan->setup.time * share);
    spectrum_logarithm(growth, search->spectrum, 0);
    for (size_t lane = 0; lane < search->block->lanes; lane++)
        if (spectrum_is_degenerate(search->spectrum, 0, lane))
            growth[lane] = -INFINITY;
}

/* For a map or a fixed step. The tangent goes all the way. */
static void search_in_steps(PeriodSearch *search) {
    static const double shares[] = {1.0 / 64, 1.0 / 16, 1.0 / 4, 1.0 / 2, 1};
    Block *block = search->block;
    if (search->plan->longest > SHORT_PROBE && !is_forced_map(block->system))
        probe(search, SHORT_PROBE);
    if (block_is_running(block))
        probe(search, search->plan->longest);
    spectrum_start(search->spectrum);
    for (size_t i = 0; i < COUNT_OF(shares) && block_is_running(block); i++) {
        follow_tangent(search->growth[shares[i] == 1], search, shares[i] - (i ? shares[i - 1] : 0));
        probe(search, search->plan->longest);
        measure_widening(search);
    }
    settle_chaos(search);
}

/* Moves on to this share of --time after `start`, unless a probe has gone further. */
static void advance_to(PeriodSearch *search, const double *start, double share) {
    Block *block = search->block;
    Row until;
    EACH_LANE(lane, block->lanes)
        until[lane] = start[lane] + share * search->plan->setup.time * block->time_unit[lane];
    packing_advance_until(block, block->system->schemes, until);
}

/* With an adaptive solver a probe or a tangent costs as much as the orbit. So the first probes are
 * part of its way, and the tangent joins it for the last quarter. That shows all but weak chaos,
 * and the other lanes go on for half as long again. */
static void search_adaptively(PeriodSearch *search) {
    static const double SHORT_PROBES_AT[] = {1.0 / 4, 1.0 / 2}, ALIGNING = 1.0 / 32;
    Block *block = search->block;
    const size_t longest = search->plan->longest, shorter = size_min(SHORT_PROBE, longest);
    Row start;
    memcpy(start, block->time, sizeof start);
    if (shorter < longest)
        probe_onwards(search, shorter);
    probe_onwards(search, longest);
    measure_widening(search);
    for (size_t i = 0; i < COUNT_OF(SHORT_PROBES_AT) && block_is_running(block); i++) {
        advance_to(search, start, SHORT_PROBES_AT[i]);
        probe_onwards(search, shorter);
        measure_widening(search);
    }
    if (!block_is_running(block))
        return;
    advance_to(search, start, 3.0 / 4 - ALIGNING);
    spectrum_start(search->spectrum);
    follow_tangent(search->growth[0], search, ALIGNING);
    follow_tangent(search->growth[0], search, 1.0 / 8);
    for (int round = 0; round < 2 && block_is_running(block); round++) {
        if (round > 0)
            EACH_LANE(lane, block->lanes)
                search->growth[0][lane] += search->growth[1][lane];
        follow_tangent(search->growth[1], search, round > 0 ? 1.0 / 2 : 1.0 / 8);
        probe(search, longest);
        measure_widening(search);
        settle_chaos(search);
    }
}

static void look_closer(PeriodSearch *search) {
    Block *block = search->block;
    bool crossed[LANES] = {0};
    for (size_t lane = 0; lane < block->lanes; lane++)
        crossed[lane] = search->trace->found[lane] > 0;
    slow_find_cycles(search);
    search->allows_for_spikes =
        system_has_fixed_step(block->system) && system_has_free_period(block->system);
    if (search->allows_for_spikes && block_is_running(block)) {
        probe(search, search->plan->longest);
        slow_find_cycles(search);
    }
    if (can_rest(block->system))
        slow_find_rest(search);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (block->active[lane] == 0)
            continue;
        if (!crossed[lane])
            block_set_status(block, lane, POINT_NO_CROSSING);
        block_retire(block, lane);
    }
}

typedef struct {
    double *next, *end;
    size_t variables;
} PointList;

static bool list_return(void *context, size_t lane, double time, const double *state) {
    PointList *list = context;
    (void)lane, (void)time;
    memcpy(list->next, state, list->variables * sizeof *state);
    list->next += list->variables;
    return list->next < list->end;
}

/* A flow's points go straight to the list, as a trace would take LANES times the memory. */
static void list_points(PointList *list, PeriodSearch *search, size_t count) {
    Trace *trace = search->trace;
    if (trace->recorder) {
        trace_run(trace, count, search->plan->setup.time);
        lane_gather(list->next, trace->points, count * list->variables, 0);
        return;
    }
    block_watch(search->block);
    returns_begin(&trace->returns);
    returns_follow(&trace->returns, search->plan->setup.time,
                   (Visitor){list_return, .context = list});
}

/* With nothing swept: the returns from where the search ended. */
static void store_points(PeriodSearch *search, const BlockOutput *output) {
    Block *block = search->block;
    const size_t n = block->system->variables, count = search->plan->points.cells / n;
    const bool sound = isnan(block->stop_time[0]);
    double *cells = block_output_cells(output, search->plan->points);
    for (size_t i = 0; i < count * n; i++)
        cells[i] = NAN;
    block_trial_begin(search->trial, block, (Row){sound});
    block_restore(block, block->retired);
    if (sound)
        list_points(&(PointList){cells, cells + count * n, n}, search, count);
    block_trial_end(search->trial, block);
    for (size_t i = 0; sound && i < count * n; i++)
        cells[i] = angles_shown(block, i % n, 0, cells[i]);
    if (!block->system->is_map && search->regime[0] == REGIME_EQUILIBRIUM)
        for (size_t i = 0; i < count * n; i++)
            cells[i] = i < n ? block->retired.values[i][0] : (double)NAN;
}

static void store(PeriodSearch *search, const BlockOutput *output) {
    const PeriodPlan *plan = search->plan;
    const Block *block = search->block;
    int32_t *periods = block_output_cells(output, plan->period);
    uint8_t *regimes = block_output_cells(output, plan->regime);
    uint8_t *causes = block_output_cells(output, plan->cause);
    int32_t *long_periods = block_output_cells(output, plan->long_period);
    double *multipliers = block_output_cells(output, plan->multiplier);
    double *times = plan->period_time.cells ? block_output_cells(output, plan->period_time) : NULL;
    for (size_t lane = 0; lane < block->lanes; lane++) {
        const size_t point = block_output_index(output, lane);
        periods[point] = (int32_t)search->period[lane];
        regimes[point] =
            block->status[lane] == POINT_ESCAPED ? REGIME_ESCAPED : (uint8_t)search->regime[lane];
        causes[point] = (uint8_t)search->cause[lane];
        long_periods[point] = (int32_t)search->long_period[lane];
        multipliers[point] = search->multiplier[lane];
        if (times)
            times[point] = search->period_time[lane];
    }
}

void search_measure(void *worker, const BlockOutput *output) {
    PeriodSearch *search = worker;
    Block *block = search->block;
    row_fill(search->period, 0);
    row_fill(search->regime, REGIME_UNDECIDED);
    row_fill(search->long_period, 0);
    row_fill(search->on_unstable, 0);
    row_fill(search->doubtful, 0);
    row_fill(search->confined, 0);
    memset(search->widths, 0, block->system->variables * sizeof(Row));
    search->allows_for_spikes = false;
    row_fill(search->multiplier, NAN);
    row_fill(search->period_time, NAN);
    row_fill(search->covered[0], NAN);
    row_fill(search->covered[1], NAN);
    pace_discard_transient(search->pace, 0);
    units_choose(block);
    if (block_is_running(block))
        (block->tolerances ? search_adaptively : search_in_steps)(search);
    if (block_is_running(block))
        look_closer(search);
    if (is_forced_map(block->system))
        slow_watch_forced_cycles(search);
    classify_confined(search, search->confined);
    classify_aperiodic(search);
    least_period_find(search);
    store(search, output);
    pace_store(output, search->plan->pace, search->pace);
    coverage_store(output, search->plan->covered, search->covered);
    if (search->plan->points.cells)
        store_points(search, output);
}
