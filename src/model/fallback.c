#include "model/fallback.h"

#include "model/limit.h"
#include "model/series.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* A value in doubles that is this close to its limit lost nothing, and is kept. */
#define ROUND_OFF 0x1p-46

/* Enough for every stage of a step in every lane of a block. */
enum { REMEMBERED = 4096 };

typedef struct {
    uint64_t key; /* a hash of the node and of its leaves' values */
    double value;
} Remembered;

/* The lanes in which a step depends on a pole, and on a step inside its window. */
typedef struct {
    LaneSet pole, window;
    LaneSet own_pole, own_window; /* in which it is itself the one */
} Doubt;

struct Fallback {
    Remembered remembered[REMEMBERED];
    Wide values[]; /* then the other arrays of a Pass */
};

typedef struct {
    const Formula *formula;
    const Traits *traits;
    Remembered *remembered; /* or NULL */
    LaneSet lanes;
    Wide *values;
    Operation *part;           /* the steps of one result, from its leaves */
    uint32_t *members, *place; /* their indices in the formula, and the inverse of that */
    uint32_t *stack;
    Doubt *doubts;
    size_t window; /* the next to be tested */
    bool has_doubts, is_scalar;
} Pass;

static size_t pass_bytes(size_t length) {
    return length * (sizeof(Wide) + sizeof(Operation) + 3 * sizeof(uint32_t) + sizeof(Doubt));
}

size_t fallback_size(size_t length) {
    return (sizeof(Fallback) + pass_bytes(length)) / sizeof(double) + 1;
}

static Pass pass_in(Wide *memory, const Formula *formula, LaneSet lanes) {
    Pass pass = {formula, formula->hazards->traits, .lanes = lanes, .values = memory};
    pass.part = (Operation *)(pass.values + formula->length);
    pass.members = (uint32_t *)(pass.part + formula->length);
    pass.place = pass.members + formula->length;
    pass.stack = pass.place + formula->length;
    pass.doubts = (Doubt *)(pass.stack + formula->length);
    return pass;
}

/* `place` needs no clearing, as an entry counts only if `members` points back to it. */
static bool is_member(const Pass *pass, uint32_t index, uint32_t count) {
    return pass->place[index] < count && pass->members[pass->place[index]] == index;
}

/* Copies a step and all that it reads, back to the leaves, and returns their count. */
static uint32_t gather_part(const Pass *pass, uint32_t root) {
    uint32_t count = 0, depth = 0;
    pass->stack[depth++] = root;
    while (depth > 0) {
        const uint32_t index = pass->stack[depth - 1];
        const Traits *traits = &pass->traits[index];
        Operation step = pass->formula->steps[index];
        if (traits->is_leaf)
            step =
                (Operation){OP_INPUT, .index = traits->varies ? LIMIT_VARIABLE : LIMIT_PARAMETER};
        size_t j = 0;
        for (; j < op_arity(step.op) && is_member(pass, step.args[j], count); j++)
            step.args[j] = pass->place[step.args[j]];
        if (j < op_arity(step.op)) {
            pass->stack[depth++] = step.args[j];
            continue;
        }
        pass->part[count] = step;
        pass->members[count] = index;
        pass->place[index] = count++;
        depth--;
    }
    return count;
}

/* The place among the members of the one cause of all their trouble in a lane, or else NO_STEP. A
 * pole with no known cause is left for the series to meet. */
static uint32_t common_cause(const Pass *pass, uint32_t count, size_t lane) {
    uint32_t common = NO_STEP;
    for (size_t k = 0; k < count; k++) {
        const uint32_t index = pass->members[k], cause = pass->traits[index].cause;
        const Doubt *doubt = &pass->doubts[index];
        if (!((doubt->own_window | (cause == NO_STEP ? 0 : doubt->own_pole)) >> lane & 1))
            continue;
        if (cause == NO_STEP || (common != NO_STEP && cause != common))
            return NO_STEP;
        common = cause;
    }
    return common == NO_STEP ? NO_STEP : pass->place[common];
}

static double part_value(const Pass *pass, uint32_t count, size_t lane, bool failed) {
    const uint32_t cause = common_cause(pass, count, lane);
    const double value = cause == NO_STEP ? (double)NAN : series_value(pass->part, count, cause);
    return isnan(value) ? limit_value(pass->part, count, failed) : value;
}

static double limit_in_lane(const Pass *pass, uint32_t count, size_t lane, bool failed) {
    uint64_t key =
        fallback_hash(0, 2 * (uint64_t)pass->formula->nodes[pass->members[count - 1]] + failed);
    for (size_t k = 0; k < count; k++) {
        if (pass->part[k].op != OP_INPUT)
            continue;
        const double leaf = pass->part[k].value = wide_lane(&pass->values[pass->members[k]], lane);
        if (!isfinite(leaf))
            return NAN;
        uint64_t bits;
        memcpy(&bits, &leaf, sizeof bits);
        key = fallback_hash(key, bits);
    }
    if (!pass->remembered)
        return part_value(pass, count, lane, failed);
    Remembered *entry = &pass->remembered[key % REMEMBERED];
    if (entry->key != key)
        *entry = (Remembered){key, part_value(pass, count, lane, failed)};
    return entry->value;
}

static LaneSet failed_lanes(const Wide *value) {
    unsigned lanes = 0;
    for (size_t lane = 0; lane < WIDE_LANES; lane++)
        lanes |= (unsigned)!isfinite(value->mantissa[lane]) << lane;
    return (LaneSet)lanes;
}

static LaneSet zero_lanes(const Wide *value) {
    unsigned lanes = 0;
    for (size_t lane = 0; lane < WIDE_LANES; lane++)
        lanes |= (unsigned)(value->mantissa[lane] == 0) << lane;
    return (LaneSet)lanes;
}

/* A value that passed through a pole and came out finite, as exp(-1/x^2) does at 0, stands. */
static void take_limits(const Pass *pass, uint32_t index) {
    Doubt *doubt = &pass->doubts[index];
    Wide *value = &pass->values[index];
    const LaneSet failed = failed_lanes(value),
                  lanes = pass->lanes & (doubt->window | (doubt->pole & failed));
    const uint32_t count = lanes ? gather_part(pass, index) : 0;
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        if (!(lanes >> lane & 1))
            continue;
        const double limit = limit_in_lane(pass, count, lane, failed >> lane & 1);
        if (isnan(limit))
            continue;
        doubt->window &= (LaneSet) ~(1U << lane);
        if (!(fabs(wide_lane(value, lane) - limit) <= ROUND_OFF * fabs(limit)))
            wide_set_lane(value, lane, limit);
    }
}

static LaneSet window_lanes(const Pass *pass, const Window *window) {
    unsigned lanes = pass->lanes;
    for (size_t k = 0; lanes && k < 2 && window->gauges[k].value != NO_STEP; k++) {
        const Gauge *gauge = &window->gauges[k];
        Wide ratio = pass->values[gauge->value];
        if (gauge->scale != NO_STEP)
            wide_apply(&ratio, &(Operation){OP_DIV, .args = {gauge->value, gauge->scale}},
                       pass->values);
        double sizes[WIDE_LANES];
        wide_to_doubles(sizes, &ratio);
        for (size_t lane = 0; lane < WIDE_LANES; lane++)
            if (!(fabs(sizes[lane]) < gauge->limit))
                lanes &= ~(1U << lane);
    }
    return (LaneSet)lanes;
}

/* Nothing overflows here, so a function that fails at 0 has met its pole. */
static LaneSet pole_lanes(const Pass *pass, size_t index) {
    const Operation *step = &pass->formula->steps[index];
    if (step->op == OP_DIV)
        return zero_lanes(&pass->values[step->args[1]]) & pass->lanes;
    if (!operation_is_logarithm(step) && !operation_calls(step, ELEMENTARY_POW))
        return 0;
    return zero_lanes(&pass->values[step->args[0]]) & pass->lanes &
           failed_lanes(&pass->values[index]);
}

/* A branch that is not taken passes on no doubt. */
static void inherit_doubt(Doubt *doubt, const Pass *pass, const Operation *step) {
    const unsigned other = step->op == OP_SELECT ? zero_lanes(&pass->values[step->args[0]]) : 0;
    for (size_t j = 0; j < op_arity(step->op); j++) {
        const unsigned taken = j == 1 ? ~other : j == 2 && step->op == OP_SELECT ? other : ~0U;
        doubt->pole |= (LaneSet)(pass->doubts[step->args[j]].pole & taken);
        doubt->window |= (LaneSet)(pass->doubts[step->args[j]].window & taken);
    }
}

/* A part that reads only parameters counts as a result, so that its limit is remembered. For the
 * scalar path so does each step in its window or at its pole, as the bound on round-off reads it.
 */
static void run_step(Pass *pass, uint32_t index) {
    const WindowList *windows = &pass->formula->hazards->windows;
    const Operation *step = &pass->formula->steps[index];
    const Traits *traits = &pass->traits[index];
    wide_apply(&pass->values[index], step, pass->values);
    Doubt *doubt = &pass->doubts[index];
    *doubt = (Doubt){.own_pole = pole_lanes(pass, index)};
    for (; pass->window < windows->count && windows->items[pass->window].step == index;
         pass->window++)
        doubt->own_window |= window_lanes(pass, &windows->items[pass->window]);
    const bool is_own = doubt->own_pole || doubt->own_window;
    pass->has_doubts |= is_own;
    if (!pass->has_doubts)
        return;
    if (traits->is_leaf) { /* a stage that is not finite ends the search for limits in its lane */
        pass->lanes &= (LaneSet)~failed_lanes(&pass->values[index]);
        return;
    }
    doubt->pole = doubt->own_pole;
    doubt->window = doubt->own_window;
    inherit_doubt(doubt, pass, step);
    const LaneSet window = doubt->window;
    const bool is_result = traits->is_result || !traits->varies;
    if ((doubt->pole || window) && (is_result || (is_own && pass->is_scalar)))
        take_limits(pass, index);
    if (!is_result)
        doubt->window = window;
}

const Wide *fallback_evaluate(Fallback *fallback, const Formula *formula, const double *inputs,
                              LaneSet lanes) {
    Pass pass = pass_in(fallback->values, formula, lanes);
    pass.remembered = fallback->remembered;
    for (uint32_t i = 0; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        pass.doubts[i] = (Doubt){0};
        if (step->op == OP_INPUT)
            wide_from_doubles(&pass.values[i], inputs + (size_t)step->index * LANES);
        else
            run_step(&pass, i);
    }
    return pass.values;
}

static bool is_suspect(const Hazards *hazards, const double *values) {
    for (size_t k = 0; k < hazards->watches.count; k++) {
        const Watch watch = hazards->watches.items[k];
        const double value = values[watch.step];
        if (watch.kind == WATCH_NORMAL
                ? fabs(value) < DBL_MIN
                : !isfinite(watch.kind == WATCH_FINITE ? value : value * value))
            return true;
    }
    for (size_t k = 0; k < hazards->windows.count; k++)
        if (window_contains(&hazards->windows.items[k], values))
            return true;
    return false;
}

void fallback_correct(double *values, const Formula *formula, Fallback *fallback) {
    if (formula->length == 0 || !is_suspect(formula->hazards, values))
        return;
    for (size_t i = 0; i < formula->length; i++)
        if (formula->steps[i].op == OP_INPUT && !isfinite(values[i]))
            return;
    Wide *memory = fallback ? fallback->values : calloc(1, pass_bytes(formula->length));
    if (!memory)
        return;
    Pass pass = pass_in(memory, formula, 1);
    pass.remembered = fallback ? fallback->remembered : NULL;
    pass.is_scalar = true;
    for (uint32_t i = 0; i < formula->length; i++) {
        double lanes[WIDE_LANES] = {values[i]};
        pass.doubts[i] = (Doubt){0};
        if (formula->steps[i].op == OP_INPUT)
            wide_from_doubles(&pass.values[i], lanes);
        else
            run_step(&pass, i);
        const double slow = wide_lane(&pass.values[i], 0);
        if (fallback_is_better(slow, values[i]))
            values[i] = slow;
    }
    if (!fallback)
        free(memory);
}
