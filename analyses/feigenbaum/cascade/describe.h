/* What was found, and why the search ended, in a sentence or two. */
#pragma once

#include "feigenbaum/cascade/result.h"

const char *describe_cascade(const CascadeResult *result, Arena *arena);
