#include "kernel/guard.h"

#include "base/rows.h"
#include "model/fallback.h"

#include <float.h>
#include <string.h>

/* Maps and fixed steps promise the bits of the formula as written. So their windows are narrower,
 * and hold only values with fewer than 8 digits left. */
#define AS_WRITTEN_SHARE 0x1p-5

struct Guard {
    Formula formula; /* its roots are the assigned values, then the outputs */
    size_t assignment_count, output_count;
    size_t *assigned_slots;
    LIST(size_t) input_slots;
    size_t alarm_slot;
    size_t futile_slot; /* a hash of the last inputs for which the slow path changed nothing */
};

static Node size_of(Graph *g, Node a) {
    return graph_op1(g, OP_ABS, a);
}

static Node alarm_if_below(Graph *g, Node alarm, Node value, Node limit) {
    return graph_op3(g, OP_SELECT, graph_op2(g, OP_LESS, size_of(g, value), limit),
                     graph_constant(g, INFINITY), alarm);
}

static Node watch_alarm(const Formula *formula, Watch watch, Node alarm) {
    Graph *g = formula->graph;
    const Node value = formula->nodes[watch.step];
    if (watch.kind == WATCH_NORMAL)
        return alarm_if_below(g, alarm, value, graph_constant(g, DBL_MIN));
    return graph_op3(g, OP_FMA, value, watch.kind == WATCH_FINITE ? graph_constant(g, 0) : value,
                     alarm);
}

static Node gauge_limit(const Formula *formula, Gauge gauge) {
    Graph *g = formula->graph;
    if (gauge.scale == NO_STEP)
        return graph_constant(g, gauge.limit);
    const Operation *scale = &formula->steps[gauge.scale];
    if (scale->op == OP_CONSTANT)
        return graph_constant(g, gauge.limit * fabs(scale->value));
    return graph_op2(g, OP_MUL, graph_constant(g, gauge.limit),
                     size_of(g, formula->nodes[gauge.scale]));
}

/* Each gauge is tested once, at its widest limit, and the slow path tests the windows themselves.
 * But a gauge that waits on a parameter may be small for a whole run, so it rings only with that.
 */
static Node alarm_of(Arena *scratch, const Formula *formula, Node alarm) {
    Graph *g = formula->graph;
    const Hazards *hazards = formula->hazards;
    Window *widest = NEW(scratch, Window, formula->length); /* by the first gauge's value */
    for (size_t k = 0; k < hazards->windows.count; k++) {
        Window window = hazards->windows.items[k], *known = &widest[window.gauges[0].value];
        const uint32_t second = window.gauges[1].value;
        if (second != NO_STEP && hazards->traits[second].varies)
            window.gauges[1].value = NO_STEP;
        if (known->step && known->gauges[1].value != window.gauges[1].value)
            window.gauges[1].value = NO_STEP;
        for (size_t j = 0; j < 2; j++)
            window.gauges[j].limit = greater(window.gauges[j].limit, known->gauges[j].limit);
        *known = window;
    }
    for (size_t i = 0, k = 0; i < formula->length; i++) {
        for (; k < hazards->watches.count && hazards->watches.items[k].step == i; k++)
            alarm = watch_alarm(formula, hazards->watches.items[k], alarm);
        if (!widest[i].step)
            continue;
        const Gauge *gauges = widest[i].gauges;
        Node limit = gauge_limit(formula, gauges[0]);
        if (gauges[1].value != NO_STEP)
            limit = graph_op2(g, OP_MUL, limit,
                              graph_op2(g, OP_LESS, size_of(g, formula->nodes[gauges[1].value]),
                                        gauge_limit(formula, gauges[1])));
        alarm = alarm_if_below(g, alarm, formula->nodes[i], limit);
    }
    return alarm;
}

Node guard_window_alarm(Arena *scratch, const Formula *formula) {
    if (!formula->hazards || formula->hazards->windows.count == 0)
        return NO_NODE;
    const Hazards windows = {formula->hazards->traits, .windows = formula->hazards->windows};
    Formula watched = *formula;
    watched.hazards = &windows;
    return alarm_of(scratch, &watched, graph_constant(formula->graph, 0));
}

Guard *guard_new(Assignment *alarm, Arena *arena, Graph *graph, KernelSpec spec,
                 size_t *slot_count) {
    Arena *own = arena_child(arena);
    const size_t count = spec.assignment_count;
    Guard *guard = NEW(own, Guard, 1);
    *guard = (Guard){.assignment_count = count,
                     .output_count = spec.output_count,
                     .assigned_slots = NEW(own, size_t, count)};
    for (size_t i = 0; i < count; i++)
        guard->assigned_slots[i] = spec.assignments[i].slot;
    guard->formula = program_formula(own, graph, spec);
    if (!guard->formula.hazards) {
        arena_free(own);
        return NULL;
    }
    for (size_t i = 0; i < guard->formula.length; i++)
        if (guard->formula.steps[i].op == OP_INPUT)
            PUSH(own, guard->input_slots, guard->formula.steps[i].index);
    const WindowList *windows = &guard->formula.hazards->windows;
    for (size_t k = 0; count > 0 && k < windows->count; k++)
        windows->items[k].gauges[0].limit *= windows->items[k].is_slope ? 1 : AS_WRITTEN_SHARE;
    guard->alarm_slot = (*slot_count)++;
    guard->futile_slot = (*slot_count)++;
    Arena *scratch = arena_child(arena);
    *alarm = (Assignment){guard->alarm_slot, alarm_of(scratch, &guard->formula,
                                                      graph_input(graph, guard->alarm_slot))};
    arena_free(scratch);
    return guard;
}

static size_t fallback_rows(size_t length) {
    return fallback_size(length) / LANES + 1;
}

size_t guard_row_count(const Guard *guard) {
    return fallback_rows(guard->formula.length) + guard->assignment_count;
}

/* Copies the run's lanes of the assigned slots to `saved`, or exchanges the two. */
LANE_KERNEL static void save(Row *saved, const Guard *guard, KernelRun run, bool exchange) {
    const size_t first = run.first - run.first % WIDE_LANES;
    for (size_t i = 0; i < guard->assignment_count; i++) {
        double *slot = run.frame[guard->assigned_slots[i]] + first, *kept = saved[i] + first;
        if (!exchange) {
            EACH_LANE(lane, run.end - first)
                kept[lane] = slot[lane];
            continue;
        }
        EACH_LANE(lane, run.end - first) {
            const double value = slot[lane];
            slot[lane] = kept[lane];
            kept[lane] = value;
        }
    }
}

/* Returns the run's lanes whose alarm rang, as bits, and clears all the alarms. */
LANE_KERNEL static uint64_t take_alarms(const Guard *guard, KernelRun run) {
    _Static_assert(LANES == 64, "a lane for each bit");
    double *alarm = run.frame[guard->alarm_slot];
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(WIDEST_VECTOR)
    for (size_t lane = 0; lane < LANES; lane++)
        sum += alarm[lane];
    if (sum == 0)
        return 0;
    uint64_t lanes = 0;
    for (size_t lane = run.first; !isfinite(sum) && lane < run.end; lane++)
        lanes |= (uint64_t)!isfinite(alarm[lane]) << lane;
    row_fill(alarm, 0);
    return lanes;
}

/* The lanes of those given whose inputs are all finite, with a hash of each lane's inputs. The
 * others are dead, and stay as doubles leave them. */
LANE_KERNEL static uint64_t living_lanes(uint64_t *hashes, const Guard *guard, Row *frame,
                                         uint64_t lanes) {
    Row sums = {0};
    memset(hashes, 0, LANES * sizeof *hashes);
    for (size_t i = 0; i < guard->input_slots.count; i++) {
        const double *row = frame[guard->input_slots.items[i]];
        uint64_t bits[LANES];
        memcpy(bits, row, sizeof bits);
        EACH_LANE(lane, LANES) {
            hashes[lane] = fallback_hash(hashes[lane], bits[lane]);
            sums[lane] = fma(row[lane], 0, sums[lane]);
        }
    }
    uint64_t living = 0;
#pragma omp simd reduction(| : living)
    for (uint64_t lane = 0; lane < LANES; lane++)
        living |= (uint64_t)(sums[lane] == 0) << lane;
    return lanes & living;
}

/* Corrects one root in a vector of lanes, and returns those in which it changed. */
LANE_KERNEL static LaneSet correct(double *root, const Wide *value, LaneSet lanes) {
    double slow[WIDE_LANES];
    wide_to_doubles(slow, value);
    uint64_t changed = 0;
#pragma omp simd reduction(| : changed)
    for (uint64_t lane = 0; lane < WIDE_LANES; lane++) {
        const bool is_better =
            ((uint64_t)lanes >> lane & 1) & fallback_is_better(slow[lane], root[lane]);
        changed |= (uint64_t)is_better << lane;
        root[lane] = is_better ? slow[lane] : root[lane];
    }
    return (LaneSet)changed;
}

/* One step has been taken in doubles. Its start is in the frame, and its assigned values in
 * `next`. A lane that is stuck on something undefined is passed over after the first time. */
static void correct_step(const Guard *guard, Row *rows, Row *next, KernelRun run, uint64_t lanes,
                         const uint64_t *hashes) {
    uint64_t futile[LANES];
    memcpy(futile, run.frame[guard->futile_slot], sizeof futile);
    for (size_t lane = 0; lane < LANES; lane++)
        lanes &= ~((uint64_t)(futile[lane] == hashes[lane]) << lane);
    for (size_t first = 0; first < LANES; first += WIDE_LANES) {
        const LaneSet group = (LaneSet)(lanes >> first);
        if (!group)
            continue;
        const Wide *values =
            fallback_evaluate((Fallback *)rows, &guard->formula, *run.frame + first, group);
        LaneSet changed = 0;
        for (size_t i = 0; i < guard->formula.root_count; i++) {
            double *root =
                i < guard->assignment_count ? next[i] : run.outputs[i - guard->assignment_count];
            changed |= correct(root + first, &values[guard->formula.roots[i]], group);
        }
        for (size_t lane = 0; lane < WIDE_LANES; lane++)
            if ((group & ~changed) >> lane & 1)
                futile[first + lane] = hashes[first + lane];
    }
    memcpy(run.frame[guard->futile_slot], futile, sizeof futile);
}

static KernelRun steps_of(const Guard *guard, KernelRun run, size_t taken, size_t steps) {
    run.outputs = guard->output_count > 0 ? run.outputs + taken * guard->output_count : NULL;
    run.steps = steps;
    return run;
}

/* All the steps are tried at once. If the alarm rings in a living lane they are taken again one by
 * one, until no such lane is left. */
void guard_run(const Guard *guard, Row *rows, KernelRun run, const Kernel *kernel,
               void (*plain)(const Kernel *kernel, KernelRun run)) {
    Row *saved = rows + fallback_rows(guard->formula.length);
    uint64_t hashes[LANES];
    save(saved, guard, run, false);
    plain(kernel, run);
    uint64_t pending = take_alarms(guard, run);
    if (!pending)
        return;
    save(saved, guard, run, true);
    pending = living_lanes(hashes, guard, run.frame, pending);
    if (!pending || run.steps == 1) {
        if (pending)
            correct_step(guard, rows, saved, run, pending, hashes);
        save(saved, guard, run, true);
        return;
    }
    size_t taken = 0;
    for (; taken < run.steps && pending; taken++) {
        const KernelRun step = steps_of(guard, run, taken, 1);
        save(saved, guard, step, false);
        plain(kernel, step);
        const uint64_t rang = take_alarms(guard, step) & pending;
        if (!rang)
            continue;
        save(saved, guard, step, true);
        const uint64_t living = living_lanes(hashes, guard, run.frame, rang);
        correct_step(guard, rows, saved, step, living, hashes);
        save(saved, guard, step, true);
        pending &= living | ~rang;
    }
    if (taken < run.steps) {
        plain(kernel, steps_of(guard, run, taken, run.steps - taken));
        take_alarms(guard, run);
    }
}
