#include "model/hazard.h"

#include "model/cancellation.h"

static Sign opposite(Sign sign) {
    return sign == SIGN_UNKNOWN ? sign : sign == SIGN_POSITIVE ? SIGN_NEGATIVE : SIGN_POSITIVE;
}

static Sign sign_of(const Operation *step, Sign a, Sign b) {
    switch (step->op) {
    case OP_CONSTANT: return step->value < 0 ? SIGN_NEGATIVE : SIGN_POSITIVE;
    case OP_PI:
    case OP_ABS:
    case OP_SQRT: return SIGN_POSITIVE;
    case OP_NEG: return opposite(a);
    case OP_ADD: return a == b ? a : SIGN_UNKNOWN;
    case OP_SUB: return a == opposite(b) ? a : SIGN_UNKNOWN;
    case OP_MUL:
    case OP_DIV:
        if (step->args[0] == step->args[1])
            return SIGN_POSITIVE;
        return a == SIGN_POSITIVE ? b : a == SIGN_NEGATIVE ? opposite(b) : SIGN_UNKNOWN;
    default:
        return operation_calls(step, ELEMENTARY_EXP) || operation_calls(step, ELEMENTARY_COSH)
                   ? SIGN_POSITIVE
                   : SIGN_UNKNOWN;
    }
}

static uint8_t degree_of(const Operation *step, size_t a, size_t b, size_t c) {
    size_t degree = size_max(a, b);
    if (step->op == OP_MUL || step->op == OP_DIV || step->op == OP_FMA)
        degree = size_max(a + b, c);
    else if (step->op == OP_SELECT)
        degree = size_max(b, c);
    else if (operation_is_exponential(step) || operation_calls(step, ELEMENTARY_ERFC) ||
             operation_calls(step, ELEMENTARY_POW))
        degree = EXTREME_DEGREE;
    else if (step->op == OP_UNARY || step->op == OP_BINARY || op_is_comparison(step->op))
        degree = 0;
    return (uint8_t)size_min(degree, EXTREME_DEGREE);
}

/* Whether the step's value is not finite whenever that argument is not. */
static bool passes_failure(const Operation *step, size_t argument) {
    return step->op == OP_NEG || step->op == OP_ABS || step->op == OP_ADD || step->op == OP_SUB ||
           step->op == OP_MUL || step->op == OP_FMA || (step->op == OP_DIV && argument == 0);
}

static Traits traits_of(const Formula *formula, size_t index, const Traits *all) {
    const Operation *step = &formula->steps[index];
    const Node node = formula->nodes[index];
    const unsigned roles = graph_roles(formula->graph, node);
    Traits of[3] = {{0}}, own = {.is_result = roles & ROLE_RESULT, .divisor = NO_STEP};
    for (size_t j = 0; j < op_arity(step->op); j++) {
        of[j] = all[step->args[j]];
        own.leaves |= of[j].leaves;
        own.varies |= of[j].varies;
        own.is_nonlinear |= of[j].is_nonlinear;
        own.may_fail |= of[j].may_fail;
        own.is_exponential |= of[j].is_exponential && passes_failure(step, j);
        if (own.divisor == NO_STEP && passes_failure(step, j))
            own.divisor = of[j].divisor;
    }
    if (step->op == OP_INPUT || roles & ROLE_ARGUMENT) {
        const bool varies = step->op != OP_INPUT || !graph_is_parameter(formula->graph, node);
        return (Traits){(uint64_t)1 << (node * 0x9e3779b9U >> 26),
                        .divisor = NO_STEP,
                        .degree = 1,
                        .is_leaf = true,
                        .varies = varies,
                        .may_fail = own.may_fail};
    }
    if (step->op == OP_DIV && of[1].leaves != 0)
        own.divisor = step->args[1];
    own.is_exponential |=
        operation_calls(step, ELEMENTARY_EXP)
            ? of[0].sign != SIGN_NEGATIVE
            : operation_is_exponential(step) || operation_calls(step, ELEMENTARY_POW);
    own.sign = sign_of(step, of[0].sign, of[1].sign);
    own.degree = degree_of(step, of[0].degree, of[1].degree, of[2].degree);
    own.is_nonlinear |= step->op == OP_UNARY || step->op == OP_BINARY || step->op == OP_SQRT ||
                        (step->op == OP_MUL && of[0].varies && of[1].varies) ||
                        (step->op == OP_DIV && of[1].varies);
    if (step->op == OP_CONSTANT || step->op == OP_PI)
        own.avoids_zero = step->value != 0;
    else if (step->op == OP_MUL)
        own.avoids_zero = of[0].avoids_zero && of[1].avoids_zero;
    else if (step->op == OP_ADD || step->op == OP_SUB || step->op == OP_NEG || step->op == OP_SQRT)
        own.avoids_zero = own.sign != SIGN_UNKNOWN && (of[0].avoids_zero || of[1].avoids_zero);
    else
        own.avoids_zero = operation_calls(step, ELEMENTARY_COSH);
    return own;
}

static bool is_extreme(const Traits *traits) {
    return traits->degree == EXTREME_DEGREE;
}

/* A sum with a constant is 0 or else far above the subnormal numbers. */
static bool may_be_subnormal(const Formula *formula, size_t index, const Traits *traits) {
    const Operation *step = &formula->steps[index];
    const bool has_constant =
        (step->op == OP_ADD || step->op == OP_SUB) &&
        (traits[step->args[0]].avoids_zero || traits[step->args[1]].avoids_zero);
    return is_extreme(&traits[index]) && !traits[index].avoids_zero && !has_constant;
}

/* The steps that must be watched in each way, by WatchKind. */
typedef bool Watched[WATCH_NORMAL + 1];

/* Whether the step itself can fail. Infinity and NaN are looked for only in the roots, unless a
 * later step could hide that an infinity stands for a moderate number. */
static bool note_failures(Watched *watched, const Formula *formula, size_t index,
                          const Traits *traits) {
    const Operation *step = &formula->steps[index];
    const Node x = step->args[0], y = step->args[1];
    const Traits *a = &traits[x], *b = &traits[y];
    if (step->op == OP_DIV) {
        const bool is_slope = a->divisor == y; /* of a quotient that is watched itself */
        watched[x][WATCH_MODERATE] |= is_extreme(a) && is_extreme(b) && !is_slope;
        watched[y][WATCH_NORMAL] |= may_be_subnormal(formula, y, traits);
        if (b->avoids_zero)
            return a->degree > 0 && b->degree > 0;
        return b->varies || is_extreme(b) || (a->leaves & b->leaves) != 0;
    }
    if (step->op == OP_SQRT || operation_is_logarithm(step) ||
        operation_calls(step, ELEMENTARY_POW) || operation_calls(step, ELEMENTARY_ASINH) ||
        operation_calls(step, ELEMENTARY_ACOSH)) {
        watched[x][WATCH_FINITE] |= is_extreme(a);
        watched[x][WATCH_NORMAL] |= may_be_subnormal(formula, x, traits) && step->op == OP_UNARY;
        return is_extreme(a) || (step->op != OP_SQRT && a->leaves != 0);
    }
    if (step->op == OP_MUL || step->op == OP_FMA) {
        watched[index][WATCH_FINITE] |= a->is_exponential && b->is_exponential && x != y;
        return a->is_exponential || b->is_exponential;
    }
    return (step->op == OP_ADD || step->op == OP_SUB) && a->is_exponential && b->is_exponential &&
           traits[index].sign == SIGN_UNKNOWN;
}

/* Leaves out what must be finite because a later step that is watched must. */
static void list_watches(Hazards *hazards, Arena *arena, const Formula *formula, Watched *watched,
                         bool *is_implied) {
    for (size_t i = formula->length; i-- > 0;) {
        const Operation *step = &formula->steps[i];
        const bool is_finite =
            is_implied[i] || watched[i][WATCH_FINITE] || watched[i][WATCH_MODERATE];
        watched[i][WATCH_FINITE] &= !is_implied[i] && !watched[i][WATCH_MODERATE];
        for (size_t j = 0; is_finite && j < op_arity(step->op); j++)
            is_implied[step->args[j]] |= passes_failure(step, j);
    }
    for (uint32_t i = 0; i < formula->length; i++)
        for (WatchKind kind = WATCH_FINITE; kind <= WATCH_NORMAL; kind++)
            if (watched[i][kind])
                PUSH(arena, hazards->watches, (Watch){i, kind});
}

static bool is_polynomial(const Formula *formula) {
    for (size_t i = 0; i < formula->length; i++) {
        const Op op = formula->steps[i].op;
        if (op == OP_DIV || op == OP_SQRT || op == OP_UNARY || op == OP_BINARY)
            return false;
    }
    return true;
}

const Hazards *hazards_find(Arena *arena, const Formula *formula) {
    if (is_polynomial(formula))
        return NULL;
    Arena *scratch = arena_child(arena);
    const size_t length = formula->length;
    Hazards *hazards = NEW(arena, Hazards, 1);
    Traits *traits = hazards->traits = NEW(arena, Traits, length);
    Watched *watched = NEW(scratch, Watched, length);
    for (size_t i = 0; i < length; i++) {
        const Operation *step = &formula->steps[i];
        traits[i] = traits_of(formula, i, traits);
        for (size_t j = 0; traits[i].is_leaf && j < op_arity(step->op); j++)
            traits[step->args[j]].is_result = true;
        if (!traits[i].is_leaf)
            traits[i].may_fail |= note_failures(watched, formula, i, traits);
    }
    for (size_t k = 0; k < formula->root_count; k++) {
        const size_t root = formula->roots[k];
        traits[root].is_result = true;
        watched[root][WATCH_FINITE] |= traits[root].may_fail;
    }
    list_watches(hazards, arena, formula, watched, NEW(scratch, bool, length));
    arena_free(scratch);
    hazards->windows = cancellation_find(arena, formula, traits);
    return hazards->watches.count > 0 || hazards->windows.count > 0 ? hazards : NULL;
}
