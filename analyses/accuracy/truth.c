#include "accuracy/truth.h"

#include "solver/interpolant.h"

#include <math.h>

Truth truth_new(Arena *arena, const Model *model, double end) {
    const size_t n = model->variables.count;
    Node *values = NEW(arena, Node, n);
    Truth truth = {.is_exact = true, .variables = n, .horizon = end};
    for (size_t i = 0; i < n; i++) {
        values[i] = model->variables.items[i].exact;
        truth.is_exact &= values[i] != NO_NODE;
    }
    truth.exact = formula_new(arena, model->graph, values, n);
    return truth;
}

static const double *step_at(const Truth *truth, size_t index) {
    return truth->steps.items + index * truth_step_width(truth);
}

static double change_within(const Truth *truth, const double *step, size_t variable, double share) {
    const size_t n = truth->variables;
    return interpolant_change(step + 2 + n + variable, n, truth->degree, share);
}

/* How many steps start by this time, of the first `count`, or of those that `indices` names. */
static size_t count_started(const Truth *truth, const size_t *indices, size_t count, double time) {
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (*step_at(truth, indices ? indices[middle] : middle) <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void truth_at(double *state, const Truth *truth, const Observer *observer, double time) {
    if (truth->is_exact) {
        const double *values = observer_evaluate(observer, 0, time, NULL);
        for (size_t i = 0; i < truth->variables; i++)
            state[i] = values[i];
        return;
    }
    const size_t started =
        count_started(truth, NULL, truth->steps.count / truth_step_width(truth), time);
    const double *step = step_at(truth, size_max(started, 1) - 1);
    for (size_t i = 0; i < truth->variables; i++)
        state[i] = step[2 + i] + change_within(truth, step, i, (time - step[0]) / step[1]);
}

/* From the far side of the reset with which a step begins. */
static double distance_across(const Truth *truth, size_t index, double time, const double *state) {
    const double *before = step_at(truth, index - 1), *after = step_at(truth, index);
    double distance = 0;
    for (size_t i = 0; i < truth->variables; i++) {
        const double arrival = change_within(truth, before, i, 1);
        const double speed =
            fmax(fabs(arrival) / before[1], fabs(change_within(truth, after, i, 1)) / after[1]);
        const double far_side = time < after[0] ? after[2 + i] : before[2 + i] + arrival;
        distance =
            greater(fmax(fabs(state[i] - far_side), speed * fabs(time - after[0])), distance);
    }
    return distance;
}

double truth_distance(const Truth *truth, double time, const double *state,
                      const double *true_state) {
    double distance = 0;
    for (size_t i = 0; i < truth->variables; i++)
        distance = greater(fabs(state[i] - true_state[i]), distance);
    const size_t past = count_started(truth, truth->resets.items, truth->resets.count, time);
    for (size_t k = size_max(past, 1) - 1; k <= past && k < truth->resets.count; k++)
        distance = lesser(distance_across(truth, truth->resets.items[k], time, state), distance);
    return distance;
}
