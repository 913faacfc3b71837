/* The engine that needs no compiler: each instruction works on every lane of a block. */
#pragma once

#include "kernel/bytecode.h"

void interpreter_run(const Bytecode *code, Row *frame, Row *outputs, size_t steps, size_t lanes,
                     size_t vector_width);
