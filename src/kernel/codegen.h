/* Writes programs as C with vector types. No text from a model reaches it: only numbered names
 * and the bits of constants. */
#pragma once

#include "base/text.h"
#include "kernel/program.h"

typedef void (*CompiledKernel)(Row *frame, Row *outputs, size_t steps, size_t lanes,
                               const VectorFunction *functions);

/* The types and helpers that every kernel needs, for vectors of `width` doubles. */
void codegen_prelude(Text *source, size_t width);

/* How many vectors the kernel works on side by side: a power of 2. */
size_t codegen_vectors_in_flight(const Program *program, size_t width);

/* The expression for one step of a program, in which step i is named vi_0. */
void codegen_value(Text *source, const Program *program, size_t step);

/* A CompiledKernel named `name`. */
void codegen_kernel(Text *source, const char *name, const Program *program, size_t width);

/* Compiles such a source, and gives a dlopen handle that closes with the arena. If it is not in the
 * cache and `may_compile` is false, the handle is NULL. */
fg_status compiler_load(void **library, Arena *arena, const Text *source, size_t vector_width,
                        bool may_compile, const Reporter *reporter, Diagnostic *diagnostic);
