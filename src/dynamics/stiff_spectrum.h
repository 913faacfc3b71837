/* The growth of tangents that decay too fast for the step to resolve.
 *
 * Following them exactly takes steps as short as the fastest decay. Where that would crawl, a lane
 * keeps to the stiff solver, and only its state and first tangent steer the step, or if that is
 * fast too, its state alone. The fast vectors still span the right spaces, so each one's rate is q
 * . J q, which is integrated by the trapezoid rule: the continuous QR method of Dieci, Russell and
 * Van Vleck (1997). The steps of `radau` are too long for that; see fast_modes.h. */
#pragma once

#include "dynamics/fast_modes.h"
#include "dynamics/growth.h"

typedef struct {
    Row rate;              /* q . J q after the last step; NaN if it was not taken */
    Row integral;          /* ln of the growth in the steps that did not resolve it */
    Row disorder;          /* a bound on what it may have exchanged with its neighbours */
    Row by_block, by_rank; /* sums of the fast modes' growths, in those two orders */
} FastGrowth;

typedef struct {
    _Alignas(VECTOR_ALIGNMENT) Row steps; /* and the time that they took, since the last review */
    Row time;
    Row plain_step; /* the mean step that the state took alone; 0 if it took none */
    Block *block;
    BlockTrial *trial;
    FastGrowth *vectors; /* as many as there are variables */
    double *sorted;
    Growth *before;
    Row *slopes;
    FastModes modes;
    size_t count;
} StiffSpectrum;

/* NULL if the scheme has one tangent of several, or no stiff solver. */
StiffSpectrum *stiff_spectrum_new(Arena *arena, Block *block, const Scheme *scheme);

void stiff_spectrum_start(StiffSpectrum *stiff);
void stiff_spectrum_clear(const StiffSpectrum *stiff);

/* These two come on either side of growth_orthonormalise, after a step. */
void stiff_spectrum_review(StiffSpectrum *stiff, Integrator *it, const Growth *growth);
void stiff_spectrum_integrate(StiffSpectrum *stiff, Integrator *it, Growth *growth);

/* A bound on the error of vector k's integral. */
double stiff_spectrum_error(const StiffSpectrum *stiff, size_t k, size_t lane);
