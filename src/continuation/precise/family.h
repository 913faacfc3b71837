/* A family of maps with one parameter: a model's own map, or the return map of a flow. */
#pragma once

#include "base/reporter.h"
#include "dynamics/return_map.h"
#include "numerics/multiprecision.h"

typedef struct MapFamily MapFamily;

struct MapFamily {
    size_t size;
    const double *scales; /* each variable's typical magnitude */
    double noise;         /* in a state, over its scale; 0 if only the precision limits it */
    mpfr_ptr periods;     /* of angles, at the latest parameter value; 0 for other variables */
    Progress *progress;

    /* Applies the map `count` times, at the precision of `state`, and gives the row-major Jacobian
     * of the whole unless that is NULL. Returns false if the orbit is lost or the run stopped. */
    bool (*advance)(MapFamily *family, mpfr_ptr state, mpfr_ptr jacobian, mpfr_srcptr parameter,
                    size_t count);

    /* Sets `noise` from the orbit of a cycle. NULL where only the precision limits it. */
    void (*measure_noise)(MapFamily *family, mpfr_srcptr state, mpfr_srcptr parameter,
                          size_t period);

    /* Whether the orbit of a cycle's point, and that of a nearby point at a nearby parameter value,
     * pass different switches. NULL unless it is a flow that has any. */
    bool (*parts_at_switch)(MapFamily *family, mpfr_srcptr state, mpfr_srcptr parameter,
                            size_t period, mpfr_srcptr other_state, mpfr_srcptr other_parameter);
    void *context;
};

/* A map in MPFR, with the parameter in `slot`. */
MapFamily *family_of_map(Arena *arena, const Model *model, size_t slot, const double *scales,
                         Progress *progress);

/* A flow's ReturnMap, which is in double precision whatever that of the state. */
MapFamily *family_of_flow(Arena *arena, System *system, ReturnTimes times, const double *scales,
                          Progress *progress);

/* a - b for one variable, the short way round if it is an angle. */
static inline void family_subtract(mpfr_ptr out, const MapFamily *family, size_t variable,
                                   mpfr_srcptr a, mpfr_srcptr b) {
    mpfr_sub(out, a + variable, b + variable, MPFR_RNDN);
    if (!mpfr_zero_p(family->periods + variable))
        mpfr_remainder(out, out, family->periods + variable, MPFR_RNDN);
}
