/* Eigenvalues of very different sizes, each with an error of its own.
 *
 * The QR algorithm errs by epsilon times the matrix's size, which swamps a slow rate beside a fast
 * one. So the matrix is split into its irreducible blocks, each is balanced and solved by itself,
 * and a block's small eigenvalues are refined as roots of its determinant. */
#pragma once

#include "numerics/eigen.h"

typedef struct GradedEigen GradedEigen;

GradedEigen *graded_eigen_new(Arena *arena, size_t size);

/* As eigen_solve, and gives the error that round-off in the entries and in the solution causes,
 * to first order. An error of epsilon times `unit` is small enough for the caller. */
bool graded_eigen_solve(double *errors, const Eigen *eigen, const GradedEigen *work, double unit);

/* Brings to the front those of `count` variables that the first reaches and is reached by in an n
 * by n matrix: its strongly connected component. Returns how many they are. */
size_t irreducible_block(size_t *members, size_t count, const double *matrix, size_t n);
