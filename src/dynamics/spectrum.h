/* Moves a block with its tangent vectors, and measures how fast they grow. */
#pragma once

#include "dynamics/stiff_spectrum.h"

typedef struct {
    QrConditioning conditioning;
    Row interval; /* each lane's steps between orthonormalisations, a power of 2 */
    Row steps;    /* that `growth` covers */
    Block *block;
    const Scheme *scheme;
    size_t count, vector_width;
    bool has_discrete; /* there are more vectors than variables that have a tangent */
    const double *basis;
    Growth *growth, *saved_growth;
    StiffSpectrum *stiff; /* or NULL */
    LaneState saved;
} Spectrum;

Spectrum *spectrum_new(Arena *arena, Block *block, const Scheme *scheme);

/* Puts fresh tangents on the present state. */
void spectrum_start(Spectrum *spectrum);

/* Forgets the growth so far, and keeps the tangents. */
void spectrum_clear(Spectrum *spectrum);

/* Like motion_advance. The tangents are orthonormal afterwards. */
void spectrum_advance(Spectrum *spectrum, double duration);

/* ln of vector k's growth in each lane. */
void spectrum_logarithm(double *logarithm, const Spectrum *spectrum, size_t k);

/* Whether vector k shrinks faster than a double can follow: its exponent is minus infinity. */
bool spectrum_is_degenerate(const Spectrum *spectrum, size_t k, size_t lane);
