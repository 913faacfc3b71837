#include "kernel/pairing.h"

#include "base/cancel.h"

static bool strip_negation(size_t *step, const Formula *formula) {
    const bool negated = formula->steps[*step].op == OP_NEG;
    if (negated)
        *step = formula->steps[*step].args[0];
    return negated;
}

static Head fused_head(size_t *operands, const Formula *formula) {
    const bool minus_a = strip_negation(&operands[0], formula);
    if (minus_a != strip_negation(&operands[1], formula))
        return HEAD_FNMA;
    return strip_negation(&operands[2], formula) ? HEAD_FMS : HEAD_FMA;
}

static Recipe recipe_alone(const Formula *formula, size_t index) {
    const Operation *step = &formula->steps[index];
    Recipe recipe = {.code = (uint16_t)step->op};
    for (size_t j = 0; j < MAX_OPERANDS; j++)
        recipe.operands[j] = j < op_arity(step->op) ? step->args[j] : NO_OPERAND;
    const Head head = step->op == OP_ADD   ? HEAD_ADD
                      : step->op == OP_SUB ? HEAD_SUB
                      : step->op == OP_MUL ? HEAD_MUL
                      : step->op == OP_FMA ? fused_head(recipe.operands, formula)
                                           : HEAD_COUNT;
    if (head != HEAD_COUNT)
        recipe.code = (uint16_t)CODE_OF_PAIR(head, TAIL_NONE);
    return recipe;
}

/* HEAD_COUNT unless the recipe is a head with no tail. */
static Head lone_head(const Recipe *recipe) {
    const int head = recipe->code - CODE_OF_PAIR(0, TAIL_NONE);
    return head >= 0 && head < HEAD_COUNT ? (Head)head : HEAD_COUNT;
}

/* Makes the operand at `place` the head of `recipe`, if there is a tail for that. */
static bool take_as_head(Recipe *recipe, size_t place, const Recipe *operand) {
    static const Tail tails[HEAD_COUNT + 1][HEAD_OPERANDS] = {
        [HEAD_ADD] = {TAIL_ADD, TAIL_ADD},
        [HEAD_SUB] = {TAIL_SUB, TAIL_FROM},
        [HEAD_MUL] = {TAIL_MUL, TAIL_MUL},
        [HEAD_FMA] = {TAIL_FMA, TAIL_FMA, TAIL_FMA_ONTO},
        [HEAD_FNMA] = {TAIL_FNMA, TAIL_FNMA, TAIL_FNMA_ONTO}};
    const Tail tail = tails[lone_head(recipe)][place];
    if (tail == TAIL_NONE || lone_head(operand) == HEAD_COUNT)
        return false;
    Recipe pair = *operand;
    pair.code = (uint16_t)CODE_OF_PAIR(lone_head(operand), tail);
    for (size_t j = 0, next = HEAD_OPERANDS; j < HEAD_OPERANDS; j++)
        if (j != place)
            pair.operands[next++] = recipe->operands[j];
    *recipe = pair;
    return true;
}

const Recipe *pairing_find(Arena *arena, const Program *program) {
    const Formula *formula = &program->formula;
    Recipe *recipes = NEW(arena, Recipe, formula->length);
    size_t *uses = NEW(arena, size_t, formula->length);
    for (size_t i = 0; i < formula->root_count; i++)
        uses[formula->roots[i]]++;
    for (size_t i = formula->length; i-- > 0;) {
        cancel_point(sizeof(Recipe));
        recipes[i] = recipe_alone(formula, i);
        recipes[i].needed = uses[i] > 0 && recipes[i].operands[0] != NO_OPERAND;
        for (size_t j = 0; recipes[i].needed && j < op_arity(formula->steps[i].op); j++)
            uses[recipes[i].operands[j]]++;
    }
    for (size_t i = 0; i < formula->length; i++)
        for (size_t place = HEAD_OPERANDS; recipes[i].needed && place-- > 0;) {
            const size_t operand = recipes[i].operands[place];
            if (operand != NO_OPERAND && uses[operand] == 1 && program->varies[operand] &&
                take_as_head(&recipes[i], place, &recipes[operand]))
                recipes[operand].needed = false;
        }
    return recipes;
}
