#include "model/expression_text.h"

#include "base/text.h"

enum { MAX_OPERATIONS = 64 };

/* How tightly an operation binds. */
typedef enum { LEVEL_SUM, LEVEL_PRODUCT, LEVEL_FACTOR } Level;

typedef struct {
    Text text;
    const Model *model;
    int budget; /* below 0 once the text is given up */
} Writer;

static void write_node(Writer *writer, Node node, Level least);

static void write_call(Writer *writer, const Operation *step) {
#define FUNCTION_NAME(NAME, name, accuracy) [ELEMENTARY_##NAME] = #name,
    static const char *const elementary[] = {ELEMENTARY_UNARY(FUNCTION_NAME)
                                                 ELEMENTARY_BINARY(FUNCTION_NAME)};
    static const char *const others[] = {[OP_ABS] = "abs", [OP_SQRT] = "sqrt", [OP_FLOOR] = "flr"};
    text_printf(&writer->text, "%s",
                step->op <= OP_FLOOR ? others[step->op] : elementary[step->index]);
    for (size_t j = 0; j < op_arity(step->op); j++) {
        text_printf(&writer->text, j == 0 ? "(" : ",");
        write_node(writer, step->args[j], LEVEL_SUM);
    }
    text_printf(&writer->text, ")");
}

/* The graph orders a product's factors by age, and a reader expects 2*pi*f. */
static bool reads_better_swapped(const Graph *graph, const Operation *step) {
    const Op first = graph_operation(graph, step->args[0]).op;
    const Op second = graph_operation(graph, step->args[1]).op;
    return step->op == OP_MUL &&
           (second == OP_CONSTANT || second == OP_MUL || (second == OP_PI && first != OP_CONSTANT));
}

static void write_arithmetic(Writer *writer, const Operation *step, Level least) {
    const Level level = step->op == OP_MUL || step->op == OP_DIV ? LEVEL_PRODUCT : LEVEL_SUM;
    const bool swap = reads_better_swapped(writer->model->graph, step);
    if (level < least)
        text_printf(&writer->text, "(");
    if (step->op != OP_NEG)
        write_node(writer, step->args[swap], level);
    text_printf(&writer->text, "%c", step->op == OP_NEG ? '-' : "+-*/"[step->op - OP_ADD]);
    write_node(writer, step->args[step->op != OP_NEG && !swap], level + 1);
    if (level < least)
        text_printf(&writer->text, ")");
}

static void write_node(Writer *writer, Node node, Level least) {
    const Operation step = graph_operation(writer->model->graph, node);
    if (--writer->budget < 0)
        return;
    if (step.op == OP_INPUT && step.index < writer->model->parameters.count)
        text_printf(&writer->text, "%s", writer->model->parameters.items[step.index].name);
    else if (step.op == OP_CONSTANT)
        text_printf(&writer->text, step.value < 0 ? "(%s)" : "%s", number_text(step.value).chars);
    else if (step.op == OP_PI)
        text_printf(&writer->text, "pi");
    else if (step.op == OP_NEG || (step.op >= OP_ADD && step.op <= OP_DIV))
        write_arithmetic(writer, &step, least);
    else if ((step.op >= OP_ABS && step.op <= OP_UNARY) || step.op == OP_BINARY)
        write_call(writer, &step);
    else
        writer->budget = -1;
}

const char *expression_text(Arena *arena, const Model *model, Node node) {
    Writer writer = {text_new(arena), model, MAX_OPERATIONS};
    write_node(&writer, node, LEVEL_SUM);
    return writer.budget < 0 ? NULL : writer.text.chars;
}
