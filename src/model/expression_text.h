/* An expression in the parameters, written out so that the reader gives its value back. */
#pragma once

#include "model/model.h"

/* NULL if it would be too long for a line, or holds a condition. */
const char *expression_text(Arena *arena, const Model *model, Node node);
