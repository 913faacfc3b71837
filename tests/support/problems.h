/* Problems written in C, for testing the numerics without a model. */
#pragma once

#include "numerics/problem.h"

/* Fills the n residuals, and the slopes that are not zero, in rows of n + 1. */
typedef void Equations(double *residual, double *slopes, const double *u);

Problem *problem_of(Arena *arena, size_t n, Equations *equations);
