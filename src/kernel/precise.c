#include "kernel/precise.h"

#include "model/limit.h"

typedef enum { STAGE_CONSTANT, STAGE_HOISTED, STAGE_VARYING, STAGE_COUNT } Stage;

typedef struct {
    size_t step;
    size_t partner; /* the cosine of a sine's argument or the reverse, computed with it; or 0 */
} Task;

struct Precise {
    Formula formula;
    mpfr_ptr values;
    LIST(Task) tasks[STAGE_COUNT];
};

static void run_stage(Precise *precise, Stage stage, mpfr_srcptr inputs) {
    for (size_t i = 0; i < precise->tasks[stage].count; i++) {
        const Task task = precise->tasks[stage].items[i];
        const Operation *step = &precise->formula.steps[task.step];
        mpfr_ptr out = precise->values + task.step, other = precise->values + task.partner;
        if (step->op == OP_INPUT && inputs)
            mpfr_set(out, inputs + step->index, MPFR_RNDN);
        else if (!task.partner)
            operation_apply_precisely(out, step, precise->values);
        else if (step->index == ELEMENTARY_SIN)
            mpfr_sin_cos(out, other, precise->values + step->args[0], MPFR_RNDN);
        else
            mpfr_sin_cos(other, out, precise->values + step->args[0], MPFR_RNDN);
    }
}

static bool is_sine_or_cosine(const Operation *step) {
    return step->op == OP_UNARY && (step->index == ELEMENTARY_SIN || step->index == ELEMENTARY_COS);
}

Precise *precise_new(Arena *arena, const Formula *formula, mpfr_prec_t bits,
                     size_t first_varying_slot) {
    Precise *precise = NEW(arena, Precise, 1);
    precise->formula = *formula;
    precise->values = precise_numbers(arena, formula->length, bits);
    Stage *stages = NEW(arena, Stage, formula->length);
    size_t *circular_task = NEW(arena, size_t, formula->length); /* by argument, counted from 1 */
    for (size_t i = 0; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        if (step->op == OP_INPUT)
            stages[i] = step->index < first_varying_slot ? STAGE_HOISTED : STAGE_VARYING;
        for (size_t j = 0; j < op_arity(step->op); j++)
            if (stages[step->args[j]] > stages[i])
                stages[i] = stages[step->args[j]];
        if (is_sine_or_cosine(step) && circular_task[step->args[0]]) {
            precise->tasks[stages[i]].items[circular_task[step->args[0]] - 1].partner = i;
            continue;
        }
        PUSH(arena, precise->tasks[stages[i]], (Task){.step = i});
        if (is_sine_or_cosine(step))
            circular_task[step->args[0]] = precise->tasks[stages[i]].count;
    }
    run_stage(precise, STAGE_CONSTANT, NULL);
    return precise;
}

void precise_hoist(Precise *precise, mpfr_srcptr inputs) {
    run_stage(precise, STAGE_HOISTED, inputs);
}

void precise_evaluate(Precise *precise, mpfr_srcptr inputs) {
    run_stage(precise, STAGE_VARYING, inputs);
}

mpfr_srcptr precise_root(const Precise *precise, size_t root) {
    return precise->values + precise->formula.roots[root];
}

void precise_value(mpfr_ptr value, Graph *graph, Node node, mpfr_srcptr inputs) {
    Arena *scratch = arena_child(graph_arena(graph));
    const Formula formula = formula_new(scratch, graph, &node, 1);
    Precise *precise = precise_new(scratch, &formula, mpfr_get_prec(value), 0);
    precise_evaluate(precise, inputs);
    mpfr_set(value, precise_root(precise, 0), MPFR_RNDN);
    arena_free(scratch);
}

mpfr_ptr precise_inputs(Arena *arena, const Model *model, mpfr_prec_t bits) {
    mpfr_ptr inputs = precise_numbers(arena, model_slot_count(model), bits);
    for (size_t i = 0; i < model->parameters.count; i++)
        precise_value(inputs + i, model->graph, model->parameters.items[i].value, NULL);
    for (size_t i = 0; i < model->variables.count; i++) {
        mpfr_ptr initial = inputs + model_initial_slot(model) + i;
        precise_value(initial, model->graph, model->variables.items[i].initial, inputs);
        mpfr_set(inputs + model_state_slot(model) + i, initial, MPFR_RNDN);
    }
    return inputs;
}
