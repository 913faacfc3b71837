#include "model/catalog.h"
#include "model/derivative.h"
#include "support/reading.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(catalog, .init = reading_begin, .fini = reading_end);

static void fail_on_warning(void *context, const char *message) {
    (void)context;
    cr_expect_fail("%s", message);
}

static Model *catalog_model(const char *name) {
    static const Reporter reporter = {.warn = fail_on_warning};
    Model *model;
    Diagnostic diagnostic;
    cr_assert_eq(model_load(&model, reading_arena(), name, &reporter, &diagnostic), FG_OK, "%s",
                 diagnostic.message);
    return model;
}

Test(catalog, every_model_loads_with_a_title_and_a_legend) {
    cr_assert_geq(catalog_count, 42);
    for (size_t i = 0; i < catalog_count; i++) {
        const char *name = catalog_entries[i].name;
        const Model *model = catalog_model(name);
        cr_expect_str_neq(model->title, name);
        cr_expect_not_null(strstr(model->source, "\n# "), "%s", name);
        cr_expect(i == 0 || strcmp(catalog_entries[i - 1].name, name) < 0, "%s", name);
    }
    cr_expect_str_eq(catalog_model("Lorenz")->name, "lorenz");
}

static Node change_along(const Model *model, Node node, size_t slot, const Node *seeds,
                         size_t count) {
    const Formula formula = formula_new(reading_arena(), model->graph, &node, 1);
    Node change;
    derivative_along(&change, &formula, slot, seeds, count);
    return change;
}

static void expect_near(double value, double expected, const Model *model) {
    cr_expect(fabs(value - expected) <= 1e-12 * (1 + fabs(expected)), "%s: %.17g is not %.17g",
              model->name, value, expected);
}

/* The solution starts at the initial value, and later it does what the equations say. */
static void check_exact_solution(const Model *model) {
    Graph *graph = model->graph;
    double *inputs = model_inputs(reading_arena(), model),
           *state = inputs + model_state_slot(model);
    double *time = inputs + model_time_slot(model);
    for (size_t v = 0; v < model->variables.count; v++) {
        const Node exact = model->variables.items[v].exact;
        *time = 0;
        expect_near(formula_value(graph, exact, inputs), state[v], model);
        *time = model->kind == MODEL_MAP ? 3 : 0.03;
        state[v] = formula_value(graph, exact, inputs);
    }
    const Node one = graph_constant(graph, 1);
    for (size_t v = 0; v < model->variables.count; v++) {
        const Variable *variable = &model->variables.items[v];
        const double rule = formula_value(graph, variable->rule, inputs), now = *time;
        Node outcome = variable->exact;
        if (model->kind == MODEL_MAP)
            *time += 1;
        else
            outcome = change_along(model, outcome, model_time_slot(model), &one, 1);
        expect_near(formula_value(graph, outcome, inputs), rule, model);
        *time = now;
    }
}

Test(catalog, exact_solutions_solve_their_equations) {
    static const char *const names[] = {"birth",         "birth-death", "migration",
                                        "fibonacci",     "growth",      "decay",
                                        "logistic-flow", "verhulst",    "stiff"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        check_exact_solution(catalog_model(names[i]));
    Model *linear = catalog_model("migration");
    size_t slot;
    Diagnostic diagnostic;
    cr_assert_eq(model_assign(&slot, linear, "alpha=1", &diagnostic), FG_OK);
    check_exact_solution(linear);
}

Test(catalog, conserved_quantities_do_not_change_along_the_flow) {
    static const char *const names[] = {"lotka-volterra", "robertson"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const Model *model = catalog_model(names[i]);
        const size_t count = model->variables.count, state = model_state_slot(model);
        double *inputs = model_inputs(reading_arena(), model);
        Node *rules = NEW(reading_arena(), Node, count);
        for (size_t v = 0; v < count; v++) {
            rules[v] = model->variables.items[v].rule;
            inputs[state + v] = 0.001 * (double)(v + 1);
        }
        cr_assert_eq(model->conserved.count, 1);
        const Node change =
            change_along(model, model->conserved.items[0].value, state, rules, count);
        expect_near(formula_value(model->graph, change, inputs), 0, model);
    }
}
