#include "kernel/codegen.h"

#include "base/elementary.h"
#include "kernel/inline_exp.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* No system header is included on x86: reading immintrin.h takes longer than all the rest. */
static const char *fma_definition(size_t width) {
    if (width == 8)
        return "#define FMA(a, b, c) __builtin_ia32_vfmaddpd512_mask(a, b, c, 255, 4)\n"
               "#if __GNUC__ >= 9 && !defined __clang__\n"
               "#define FNMA(a, b, c) __builtin_ia32_vfnmaddpd512_mask(a, b, c, 255, 4)\n#endif\n";
    if (width == 4)
        return "#define FMA(a, b, c) __builtin_ia32_vfmaddpd256(a, b, c)\n"
               "#if __GNUC__ >= 9 && !defined __clang__\n"
               "#define FNMA(a, b, c) __builtin_ia32_vfnmaddpd256(a, b, c)\n#endif\n";
    return "#include <arm_neon.h>\n"
           "#define FMA(a, b, c) (V)vfmaq_f64((float64x2_t)(c), (float64x2_t)(a), "
           "(float64x2_t)(b))\n";
}

void codegen_prelude(Text *source, size_t width) {
    text_printf(
        source,
        "enum { WIDTH = %zu, LANES = %d };\n"
        "typedef __SIZE_TYPE__ size;\n"
        "typedef double V __attribute__((vector_size(8 * WIDTH)));\n"
        "typedef long long M __attribute__((vector_size(8 * WIDTH)));\n"
        "%s"
        "#ifndef FNMA\n#define FNMA(a, b, c) FMA(-a, b, c)\n#endif\n"
        "#define HELPER static inline __attribute__((always_inline)) V\n"
        "#define AT(rows, row, k) (*(V *)((rows) + (size)(row) * LANES + (k) * WIDTH))\n"
        "#define BITS(bits) (V)((M){0} + (long long)bits)\n"
        "#define UNORDERED(a, b) ((M)((a) != (a)) | (M)((b) != (b)))\n"
        "HELPER blend(M mask, V yes, V no, M undefined) {\n"
        "  return (V)((mask & (M)yes) | (~mask & (M)no) | undefined);\n}\n"
        "HELPER magnitude(V a) { return (V)((M)a & 0x7fffffffffffffffLL); }\n"
        "#define BY_LANE(name, function) HELPER name(V a) { V r; \\\n"
        "  _Pragma(\"omp simd\") for (int i = 0; i < WIDTH; i++) r[i] = function(a[i]); \\\n"
        "  return r; }\n"
        "BY_LANE(root, __builtin_sqrt)\n"
        "BY_LANE(whole, __builtin_floor)\n",
        width, LANES, fma_definition(width));
    inline_exp_define(source, width);
}

/* One loop over groups of `copies` vectors, which are worked on side by side to hide latency. */
typedef struct {
    Text *source;
    const Program *program;
    size_t copies;
    bool inlines_exp;
} Group;

typedef struct {
    char chars[48];
} Name;

static bool is_constant(const Operation *step) {
    return step->op == OP_CONSTANT || step->op == OP_PI;
}

static Name name_of(const Group *group, size_t step, size_t copy) {
    Name name;
    const bool shared = is_constant(&group->program->formula.steps[step]);
    snprintf(name.chars, sizeof name.chars, "v%zu_%zu", step, shared ? 0 : copy);
    return name;
}

static const char *comparison_sign(Op op) {
    return op == OP_LESS ? "<" : op == OP_LESS_EQUAL ? "<=" : op == OP_EQUAL ? "==" : NULL;
}

static void write_blend(const Group *group, const Operation *test, const char *yes, const char *no,
                        size_t copy) {
    const Name a = name_of(group, test->args[0], copy), b = name_of(group, test->args[1], copy);
    text_printf(group->source, "blend((M)(%s %s %s), %s, %s, UNORDERED(%s, %s))", a.chars,
                comparison_sign(test->op), b.chars, yes, no, a.chars, b.chars);
}

/* GCC folds a negation into an FMA only if nothing else uses it. */
static void write_fma(const Group *group, const Operation *step, size_t copy) {
    size_t factors[] = {step->args[0], step->args[1]};
    bool negated = false;
    for (size_t i = 0; i < COUNT_OF(factors); i++) {
        const Operation *factor = &group->program->formula.steps[factors[i]];
        if (factor->op == OP_NEG) {
            factors[i] = factor->args[0];
            negated = !negated;
        }
    }
    text_printf(group->source, "%s(%s, %s, %s)", negated ? "FNMA" : "FMA",
                name_of(group, factors[0], copy).chars, name_of(group, factors[1], copy).chars,
                name_of(group, step->args[2], copy).chars);
}

static void write_value(const Group *group, const Operation *step, size_t copy) {
    Text *source = group->source;
    const Name names[] = {name_of(group, step->args[0], copy), name_of(group, step->args[1], copy),
                          name_of(group, step->args[2], copy)};
    const char *a = names[0].chars, *b = names[1].chars, *c = names[2].chars;
    const Operation *condition = &group->program->formula.steps[step->args[0]];
    uint64_t bits;
    memcpy(&bits, &step->value, sizeof bits);
    switch (step->op) {
    case OP_INPUT: text_printf(source, "AT(rows, %" PRIu32 ", %zu)", step->index, copy); break;
    case OP_CONSTANT:
    case OP_PI: text_printf(source, "BITS(0x%" PRIx64 "ULL)", bits); break;
    case OP_NEG: text_printf(source, "-%s", a); break;
    case OP_ABS: text_printf(source, "magnitude(%s)", a); break;
    case OP_SQRT: text_printf(source, "root(%s)", a); break;
    case OP_FLOOR: text_printf(source, "whole(%s)", a); break;
    case OP_ADD: text_printf(source, "%s + %s", a, b); break;
    case OP_SUB: text_printf(source, "%s - %s", a, b); break;
    case OP_MUL: text_printf(source, "%s * %s", a, b); break;
    case OP_DIV: text_printf(source, "%s / %s", a, b); break;
    case OP_FMA: write_fma(group, step, copy); break;
    case OP_UNARY: text_printf(source, "((V (*)(V))calls[%" PRIu32 "])(%s)", step->index, a); break;
    case OP_BINARY:
        text_printf(source, "((V (*)(V, V))calls[%" PRIu32 "])(%s, %s)", step->index, a, b);
        break;
    case OP_LESS:
    case OP_LESS_EQUAL:
    case OP_EQUAL: write_blend(group, step, "(V){0} + 1", "(V){0}", copy); break;
    case OP_SELECT:
        if (comparison_sign(condition->op))
            write_blend(group, condition, b, c, copy);
        else
            text_printf(source, "blend((M)(%s != 0), %s, %s, UNORDERED(%s, %s))", a, b, c, a, a);
        break;
    }
}

void codegen_value(Text *source, const Program *program, size_t step) {
    write_value(&(Group){source, program, .copies = 1}, &program->formula.steps[step], 0);
}

static void write_outputs_of(const Group *group, size_t step) {
    const Program *program = group->program;
    for (size_t i = 0; i < program->output_count; i++)
        for (size_t copy = 0;
             program->formula.roots[program->assignment_count + i] == step && copy < group->copies;
             copy++)
            text_printf(group->source, "  AT(out, step * %zu + %zu, %zu) = %s;\n",
                        program->output_count, i, copy, name_of(group, step, copy).chars);
}

static void write_exponentials(const Group *group, size_t step) {
    const size_t argument = group->program->formula.steps[step].args[0];
    text_printf(group->source, "  V e%zu[] = {", step);
    for (size_t copy = 0; copy < group->copies; copy++)
        text_printf(group->source, "%s, ", name_of(group, argument, copy).chars);
    text_printf(group->source, "};\n  exponentials(e%zu, %zu);\n", step, group->copies);
}

/* Defines the values that are computed inside the loop over steps, or those before it. An output is
 * stored as soon as it is known, which frees its register. */
static void write_steps(const Group *group, bool inside) {
    const Program *program = group->program;
    for (size_t i = 0; i < program->formula.length; i++) {
        const Operation *step = &program->formula.steps[i];
        const bool carried = step->op == OP_INPUT && program->repeats;
        const bool here = (program->varies[i] && !carried) == inside;
        const bool inlined =
            group->inlines_exp && step->op == OP_UNARY && step->index == ELEMENTARY_EXP;
        if (here && inlined)
            write_exponentials(group, i);
        for (size_t copy = 0; here && copy < (is_constant(step) ? 1 : group->copies); copy++) {
            text_printf(group->source, "  V %s = ", name_of(group, i, copy).chars);
            if (inlined)
                text_printf(group->source, "e%zu[%zu]", i, copy);
            else
                write_value(group, step, copy);
            text_printf(group->source, ";\n");
        }
        if (inside)
            write_outputs_of(group, i);
    }
}

/* The step that reads an assignment's slot, or the formula's length if none does. */
static size_t reader_of(const Program *program, size_t assignment) {
    size_t i = 0;
    while (i < program->formula.length &&
           (program->formula.steps[i].op != OP_INPUT ||
            program->formula.steps[i].index != program->assigned_slots[assignment]))
        i++;
    return i;
}

static void write_step_end(const Group *group, size_t copy) {
    const Program *program = group->program;
    const size_t *roots = program->formula.roots, assignments = program->assignment_count;
    for (size_t i = 0; i < assignments; i++)
        text_printf(group->source, "  next%zu_%zu = %s;\n", i, copy,
                    name_of(group, roots[i], copy).chars);
    for (size_t i = 0; i < assignments; i++)
        if (reader_of(program, i) < program->formula.length)
            text_printf(group->source, "  %s = next%zu_%zu;\n",
                        name_of(group, reader_of(program, i), copy).chars, i, copy);
}

static void write_group(const Group *group) {
    const Program *program = group->program;
    Text *source = group->source;
    text_printf(source,
                " for (; lane + %zu * WIDTH <= lanes; lane += %zu * WIDTH) {\n"
                "  double *restrict rows = frame + lane, *restrict out = outputs + lane;\n",
                group->copies, group->copies);
    write_steps(group, false);
    for (size_t i = 0; i < program->assignment_count * group->copies; i++)
        text_printf(source, "  V next%zu_%zu;\n", i / group->copies, i % group->copies);
    text_printf(source, "  size step = 0;\n  do {\n");
    write_steps(group, true);
    for (size_t copy = 0; copy < group->copies; copy++)
        write_step_end(group, copy);
    text_printf(source, "  } while (%s);\n", program->repeats ? "++step < steps" : "0");
    for (size_t i = 0; i < program->assignment_count; i++)
        for (size_t copy = 0; copy < group->copies; copy++)
            text_printf(source, "  AT(rows, %zu, %zu) = next%zu_%zu;\n", program->assigned_slots[i],
                        copy, i, copy);
    text_printf(source, " }\n");
}

/* As many vectors as keep their carried values in registers. A long step has enough independent
 * work of its own, and so has a kernel that takes one step. An elementary function takes so long
 * that values may as well wait in memory, until enough functions are under way. */
size_t codegen_vectors_in_flight(const Program *program, size_t width) {
    enum { MAX_COPIES = 8, MAX_OPERATIONS = 320, MAX_FUNCTIONS = 16 };
    const size_t spare_registers = width == 4 ? 10 : 20;
    size_t functions = 0;
    for (size_t i = 0; i < program->formula.length; i++)
        functions += program->varies[i] && program->formula.steps[i].op == OP_UNARY;
    size_t copies = program->repeats ? MAX_COPIES : 1;
    while (copies > 1 && ((copies * program->assignment_count > spare_registers &&
                           (functions == 0 || copies * functions > MAX_FUNCTIONS)) ||
                          copies * program->cost > MAX_OPERATIONS))
        copies /= 2;
    return copies;
}

void codegen_kernel(Text *source, const char *name, const Program *program, size_t width) {
    text_printf(source,
                "void %s(double *frame, double *outputs, size steps, size lanes, "
                "void (*const *calls)(void)) {\n size lane = 0;\n",
                name);
    const size_t most = codegen_vectors_in_flight(program, width);
    for (size_t copies = most; copies > 0; copies /= 2)
        write_group(
            &(Group){source, program, copies, copies == most && inline_exp_suits(program, copies)});
    text_printf(source, "}\n");
}
