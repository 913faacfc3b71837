/* exp as source text for a compiled kernel. A call costs more than the function itself, since every
 * vector register must be saved around it. The bits are those of the call. */
#pragma once

#include "base/text.h"
#include "kernel/program.h"

/* Defines `exponentials(V *x, int count)`, which replaces up to 8 vectors with their exp. It takes
 * them through each stage together, to hide latency. It follows the kernel's prelude. */
void inline_exp_define(Text *source, size_t width);

/* Whether to use it in a loop that holds `copies` of the program. */
bool inline_exp_suits(const Program *program, size_t copies);
