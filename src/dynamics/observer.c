#include "dynamics/observer.h"

Observer observer_new(Arena *arena, const Block *block, const Formula *formula) {
    const System *system = block->system;
    const size_t slots = size_max(model_interval_slot(system->spec.model) + 1,
                                  system->turn_slot + system->turn_rows);
    return (Observer){formula, block, NEW(arena, double, slots),
                      NEW(arena, double, formula->length), NEW(arena, double, formula->root_count)};
}

const double *observer_evaluate(const Observer *observer, size_t lane, double time,
                                const double *state) {
    const Formula *formula = observer->formula;
    const size_t time_slot = model_time_slot(observer->block->system->spec.model);
    const size_t last = model_interval_slot(observer->block->system->spec.model);
    for (size_t i = 0; i < formula->length; i++) {
        const size_t slot = formula->steps[i].index;
        if (formula->steps[i].op == OP_INPUT)
            observer->inputs[slot] = slot < time_slot || slot > last
                                         ? observer->block->frame[slot][lane]
                                     : slot == time_slot ? time
                                                         : state[slot - time_slot - 1];
    }
    formula_evaluate(observer->values, formula, observer->inputs, observer->scratch);
    return observer->values;
}
