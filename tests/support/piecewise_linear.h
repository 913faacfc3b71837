/* Random piecewise-linear flows, and their exact solutions, which share no code with feigen.
 *
 * A point is z = (x, 1) and a tangent is (dx, 0), so every affine map is a matrix. With H the unit
 * step, the flow is z' = base z + the sum over the planes of H(level . z) jump z. */
#pragma once

#include "base/text.h"

enum { MAX_DIMENSION = 4, MAX_PLANES = 2, CONSTANT = MAX_DIMENSION, HOMOGENEOUS };

typedef struct {
    double at[HOMOGENEOUS];
} Vector;

typedef struct {
    Vector row[HOMOGENEOUS];
} Matrix;

typedef enum {
    PLANE_CORNER, /* jump = direction level^T, so the flow is continuous */
    PLANE_SHEAR,  /* a jump of full rank within the plane, along which nothing slides */
    PLANE_RELAY,  /* jump = direction size^T; a fixed direction keeps the sliding flow linear */
    PLANE_RESET   /* no jump, but rising through it assigns each x_i = reset_i . z in turn */
} PlaneKind;

typedef struct {
    PlaneKind kind;
    Vector level, direction, size;
    Matrix jump, reset;
} Plane;

typedef struct {
    size_t dimension, plane_count;
    Matrix base;
    Plane planes[MAX_PLANES];
    Vector start;
} PiecewiseFlow;

PiecewiseFlow piecewise_random(unsigned short seed[3]);

typedef enum {
    SPELL_HEAV,
    SPELL_SIGN,
    SPELL_IF,
    SPELL_COMPARISON,
    SPELL_MIXED, /* another in each equation */
    SPELLINGS
} Spelling;

/* The model, as for -e. */
const char *piecewise_text(Arena *arena, const PiecewiseFlow *flow, Spelling spelling);

typedef enum { SIDE_BELOW, SIDE_ON, SIDE_ABOVE, SIDES } Side;

typedef enum {
    MET_CORNER,
    MET_CROSSING,
    MET_SLIDING,
    MET_DOUBLE_SLIDING,
    MET_RELEASE,
    MET_RESET,
    MET_KINDS
} Encounter;

typedef struct {
    const PiecewiseFlow *flow;
    double time;
    Vector state;
    Side sides[MAX_PLANES];
    Matrix tangent_map; /* from the start, with the saltation matrices */
    size_t rank;        /* of that map: sliding loses a dimension for each plane */
    size_t events, met[MET_KINDS];
    bool is_delicate; /* it grazed a plane, chattered, or had no single way on: not to be used */
} ExactOrbit;

ExactOrbit exact_start(const PiecewiseFlow *flow);

/* Goes on to just after the next event and returns true, or to the time `end`. */
bool exact_advance(ExactOrbit *orbit, double end);

Vector exact_velocity(const ExactOrbit *orbit);

double vector_dot(Vector a, Vector b);
Vector vector_plus(Vector a, double factor, Vector b);
Matrix matrix_identity(void);
Vector matrix_apply(const Matrix *matrix, Vector vector);
Matrix matrix_product(const Matrix *a, const Matrix *b);

/* Adds factor column row^T. */
void matrix_add_outer(Matrix *matrix, double factor, Vector column, Vector row);
