/* A Poincare section, as a function whose roots are its crossings. */
#pragma once

#include "dynamics/system.h"

/* What the section kernel gives. The function is 0 on the section, and rises through it where the
 * orientation is positive and the crossing is upward. */
enum { SECTION_FUNCTION, SECTION_ORIENTATION, SECTION_LEFT, SECTION_OUTPUTS };

Node section_function(const Model *model, const Sampling *sampling);

/* It reads the scheme's stage rows. */
const Kernel *section_kernel(KernelSet *kernels, const Model *model, const Sampling *sampling,
                             const Scheme *scheme);
