/* The kernels that find and pass a flow's switches. All its schemes share them. They read the
 * frame's own time and state. */
#pragma once

#include "kernel/kernel.h"
#include "model/filippov.h"
#include "numerics/bernstein.h"
#include "solver/method.h"

/* A lane's discrete state is rows of the frame: its phase, then these for each switch. */
typedef enum {
    SWITCH_MODE,
    SWITCH_SLIDING,
    SWITCH_EDGE,    /* -1 or 1 while the level is on the lower or upper edge of its mode; else 0 */
    SWITCH_PENDING, /* -1 or 1 if the last step ended on the way down or up through the switch */
    SWITCH_ROWS
} SwitchRow;

typedef enum {
    PHASE_UNKNOWN,  /* the modes are still to be found from the state */
    PHASE_INITIAL,  /* the same, and a reset of sign 0 fires if its condition is 0 */
    PHASE_ARRIVING, /* the same, but a reset that was passed just now is still to come */
    PHASE_PENDING,  /* the last step ended on a switch */
    PHASE_MOVING
} EventPhase;

/* The rows of one level along a step, as step_curve_fit gives them, then its round-off over
 * epsilon. */
enum { LEVEL_DEGREE = MAX_BERNSTEIN_DEGREE, LEVEL_ERROR, LEVEL_ROUND_OFF, LEVEL_ROWS };

#define NO_SLIDER SIZE_MAX

/* Where along a step the rules as written are tested for a value. */
#define DEFINEDNESS_FRACTION 1e-6

typedef struct {
    size_t slider; /* its index among the sliders, or NO_SLIDER */
    bool is_affine, has_resets, reads_state;
    bool fires[2]; /* a reset, on the way down and on the way up */
} SwitchTraits;

typedef struct {
    Switching switching;
    Filippov filippov; /* its rules are the ones to step with */
    SwitchTraits *traits;
    size_t count; /* of switches */

    size_t phase_slot, mode_rows; /* the discrete state */
    size_t seed_slot;             /* a change of the time and the state */
    size_t fire_slot;             /* for each reset, whether to apply it */
    size_t term_slot;             /* the interpolant's terms, of the `watched` variables */
    size_t term_count; /* for each; with a Taylor series, two more tell the error of the others */
    LIST(size_t) watched;

    /* The levels, their rates, the slope, the sliders' pushes, ambiguity, the levels' round-off. */
    const Kernel *probe;
    const Kernel *changes; /* of the levels along the seed */
    const Kernel *reset;   /* the new state, then the seed's image; NULL with no resets */
    const Kernel *project; /* the same, onto the switches that slide; NULL with no sliders */
    const Kernel *scan;    /* the levels' fits, then the definedness */
    const Kernel *scan_pushes;
} EventKernels;

/* NULL if the method has nothing to stop for. A fixed step passes corners, which do its tangents no
 * harm, and if it is `blind` it stops only for resets. */
const EventKernels *event_kernels_new(Arena *arena, KernelSet *kernels, const Model *model,
                                      const Method *method, bool blind, size_t step_slot);
