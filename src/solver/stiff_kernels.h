/* The Jacobian of a scheme, and what the implicit methods build on it. */
#pragma once

#include "solver/scheme.h"

/* An entry of a Jacobian, a factor or a tangent vector takes at least 512 bytes on every thread. */
enum { MAX_MATRIX_ENTRIES = 300000 };

/* `slope` has the rules at the scheme's stage rows. */
void stiff_kernels_add(Scheme *scheme, KernelSet *kernels, Arena *scratch, Graph *graph,
                       const Node *slope);

/* Refuses a model whose Jacobian is too large for the method. */
fg_status stiff_kernels_check(const Model *model, const Method *method, size_t tangents,
                              Diagnostic *diagnostic);
