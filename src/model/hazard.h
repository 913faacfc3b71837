/* Where doubles can fail in a formula whose value is finite, found from the formula alone. */
#pragma once

#include "model/formula.h"

typedef enum { SIGN_UNKNOWN, SIGN_POSITIVE, SIGN_NEGATIVE } Sign; /* 0 goes with either */

typedef struct {
    uint64_t leaves;  /* a Bloom filter of those that it reads */
    uint32_t cause;   /* the one step at whose 0 it has a removable singularity, or NO_STEP */
    uint32_t divisor; /* that of a quotient among its terms and factors, or NO_STEP */
    Sign sign;
    bool is_exponential; /* has a term or a factor that grows exponentially */
    uint8_t degree; /* in the leaves; EXTREME_DEGREE if ordinary leaves can put it out of range */
    bool is_leaf;   /* an input, or a solver's stage that stands for one */
    bool is_result; /* a root, or a model's rule or Jacobian entry within a larger formula */
    bool varies;    /* reads more than parameters */
    bool is_nonlinear; /* in the leaves that vary */
    bool avoids_zero;  /* has a constant term that the others only add to, as 1 + exp(x) has */
    bool may_fail;     /* can be infinite or NaN, or hide that, on the way to a finite value */
} Traits;

enum { EXTREME_DEGREE = 6 }; /* 1e60 to this power overflows */

/* A pure number, |value / scale| or else |value|, that is small beside a singularity. */
typedef struct {
    uint32_t value, scale; /* steps */
    double limit;
} Gauge;

#define NO_STEP UINT32_MAX

/* Where all its gauges are below their limits, a step has lost too many digits to cancellation. */
typedef struct {
    uint32_t step;
    Gauge gauges[2]; /* the second may have the value NO_STEP */
    bool is_slope;
} Window;

typedef LIST(Window) WindowList;

typedef enum {
    WATCH_FINITE,   /* must be finite */
    WATCH_MODERATE, /* a numerator whose denominator may overflow: its square must be finite */
    WATCH_NORMAL    /* a divisor or a base: must not be below DBL_MIN */
} WatchKind;

typedef struct {
    uint32_t step;
    WatchKind kind;
} Watch;

/* If every watch holds and no window is entered, the roots in doubles are right. */
struct Hazards {
    Traits *traits; /* of each step */
    LIST(Watch) watches;
    WindowList windows; /* in the order of their steps */
};

/* NULL if there are none, as in a polynomial. */
const Hazards *hazards_find(Arena *arena, const Formula *formula);

/* The first gauge's test, and then the second's, on the steps' values. */
static inline bool window_contains(const Window *window, const double *values) {
    for (size_t k = 0; k < 2 && window->gauges[k].value != NO_STEP; k++) {
        const Gauge *gauge = &window->gauges[k];
        const double scale = gauge->scale == NO_STEP ? 1 : fabs(values[gauge->scale]);
        if (!(fabs(values[gauge->value]) < gauge->limit * scale))
            return false;
    }
    return true;
}
