/* Any bytes are either read as a sound model or refused with a message that is safe to print. */
#include "base/decode.h"
#include "dynamics/system.h"
#include "model/derivative.h"
#include "model/query.h"
#include "require.h"

#include <math.h>
#include <string.h>

static void check_message(void *arena, const char *message) {
    require(*message, "a message says something");
    for (const char *line = message; *line;) {
        const size_t length = strcspn(line, "\n");
        const char *text = string_copy(arena, line, length);
        require(string_equal(text, decode_printable(arena, text)), "a message is printable");
        line += length + (line[length] == '\n');
    }
}

/* Larger flows would only slow the search. */
enum { MAX_BUILT_VARIABLES = 6, MAX_BUILT_NODES = 300 };

/* Finds the switches, and builds the kernels that locate and pass them with a tangent. */
static void build_flow(Arena *arena, Model *model) {
    static const Grid grid = {.points = 1};
    const SolverChoice solver = {&method_table[graph_size(model->graph) % method_count]};
    const size_t tangents = method_memory(solver.method) == 0;
    System *system = system_new(arena, (SystemSpec){model, &grid, .solver = solver}, tangents);
    system_scheme(system, tangents);
    kernels_build(system->kernels, ENGINE_INTERPRETED, 0, NULL);
}

static void check_model(Arena *arena, Model *model) {
    Model *again;
    Diagnostic diagnostic;
    require(model_parse(&again, arena, model->source, "m", "m", NULL, &diagnostic) == FG_OK &&
                graph_size(again->graph) == graph_size(model->graph) &&
                string_equal(again->source, model->source),
            "the stored source reads as the same model");
    const Formula rules = model_rules(arena, model);
    for (size_t i = 0; i < rules.length; i++)
        require(rules.steps[i].op != OP_INPUT || rules.steps[i].index < model_slot_count(model),
                "every input has a slot");
    const double *inputs = model_inputs(arena, model);
    for (size_t slot = 0; slot < model_slot_count(model); slot++)
        require(isfinite(inputs[slot]), "parameters and initial values are finite");
    derivative_jacobian(NEW(arena, Node, rules.root_count), &rules, model_state_slot(model), 1);
    if (model->kind == MODEL_FLOW && model->variables.count <= MAX_BUILT_VARIABLES &&
        graph_size(model->graph) <= MAX_BUILT_NODES)
        build_flow(arena, model);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena *arena = arena_new();
    const Reporter reporter = {.warn = check_message, .context = arena};
    Diagnostic diagnostic;
    char *text;
    Model *model;
    Node node;
    fg_status status = decode_bytes(&text, arena, (const char *)data, size, "m", &diagnostic);
    if (status == FG_OK) {
        if (model_constant(&node, graph_new(arena), text, "--set", &diagnostic) != FG_OK)
            check_message(arena, diagnostic.message);
        status = model_parse(&model, arena, text, "m", "m", &reporter, &diagnostic);
    }
    if (status == FG_OK)
        check_model(arena, model);
    else
        check_message(arena, diagnostic.message);
    arena_free(arena);
    return 0;
}
