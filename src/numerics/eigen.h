/* Eigenvalues of a real matrix, with no allocation after the first. */
#pragma once

#include "base/arena.h"

enum { EIGEN_OPERATIONS = 15 }; /* for each size^3 */

typedef struct {
    size_t size;
    double *matrix; /* the caller fills it, by rows or by columns; eigen_solve overwrites it */
    double *real, *imaginary, *work;
} Eigen;

Eigen eigen_new(Arena *arena, size_t size);

/* Returns false if the matrix is not finite or LAPACK does not converge. */
bool eigen_solve(const Eigen *eigen);

double eigen_modulus(const Eigen *eigen, size_t index);

/* The index of the eigenvalue of largest modulus. */
size_t eigen_dominant(const Eigen *eigen);
