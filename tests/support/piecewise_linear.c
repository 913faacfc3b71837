#include "support/piecewise_linear.h"

#include <math.h>
#include <stdlib.h>

#define STEP (1.0 / 64)     /* short enough for a guard to turn at most once */
#define GRAZING 1e-2        /* a slower crossing is ill-conditioned */
#define CLOSE_EVENTS 1e-3   /* events closer than this may be piling up */
#define ROUND_OFF_RATE 1e-9 /* a level's rate on release from sliding is 0 but for this */
enum { SERIES_TERMS = 14, BISECTIONS = 48 };

double vector_dot(Vector a, Vector b) {
    double sum = 0;
    for (size_t i = 0; i < HOMOGENEOUS; i++)
        sum += a.at[i] * b.at[i];
    return sum;
}

Vector vector_plus(Vector a, double factor, Vector b) {
    for (size_t i = 0; i < HOMOGENEOUS; i++)
        a.at[i] += factor * b.at[i];
    return a;
}

static Vector scaled(double factor, Vector vector) {
    return vector_plus((Vector){0}, factor, vector);
}

Matrix matrix_identity(void) {
    Matrix identity = {0};
    for (size_t i = 0; i < HOMOGENEOUS; i++)
        identity.row[i].at[i] = 1;
    return identity;
}

Vector matrix_apply(const Matrix *matrix, Vector vector) {
    Vector image;
    for (size_t i = 0; i < HOMOGENEOUS; i++)
        image.at[i] = vector_dot(matrix->row[i], vector);
    return image;
}

static Vector row_times(Vector row, const Matrix *matrix) {
    Vector product = {0};
    for (size_t i = 0; i < HOMOGENEOUS; i++)
        product = vector_plus(product, row.at[i], matrix->row[i]);
    return product;
}

Matrix matrix_product(const Matrix *a, const Matrix *b) {
    Matrix product;
    for (size_t i = 0; i < HOMOGENEOUS; i++)
        product.row[i] = row_times(a->row[i], b);
    return product;
}

void matrix_add_outer(Matrix *matrix, double factor, Vector column, Vector row) {
    for (size_t i = 0; i < HOMOGENEOUS; i++)
        matrix->row[i] = vector_plus(matrix->row[i], factor * column.at[i], row);
}

/* exp(time field) vector, by Horner's rule on its series. */
static Vector carried(const Matrix *field, double time, Vector vector) {
    Vector sum = vector;
    for (int k = SERIES_TERMS; k > 0; k--)
        sum = vector_plus(vector, time / k, matrix_apply(field, sum));
    return sum;
}

static Matrix exponential(const Matrix *field, double time) {
    const Matrix identity = matrix_identity();
    Matrix sum = {0};
    for (size_t i = 0; i < HOMOGENEOUS; i++)
        matrix_add_outer(&sum, 1, carried(field, time, identity.row[i]), identity.row[i]);
    return sum;
}

static double uniform(unsigned short *seed, double size) {
    return size * (2 * erand48(seed) - 1);
}

static Vector random_vector(unsigned short *seed, size_t n, double size, double constant) {
    Vector vector = {.at[CONSTANT] = constant};
    for (size_t i = 0; i < n; i++)
        vector.at[i] = uniform(seed, size);
    return vector;
}

static Plane random_plane(unsigned short *seed, size_t n, PlaneKind kind) {
    Plane plane = {kind, .level = random_vector(seed, n, 1, 0)};
    const Vector normal = scaled(1 / sqrt(vector_dot(plane.level, plane.level)), plane.level);
    plane.level = normal;
    plane.level.at[CONSTANT] = uniform(seed, 0.4);
    plane.direction = vector_plus(random_vector(seed, n, 0.8, 0), -0.8, normal);
    plane.size = random_vector(seed, n, 0.3, 1);
    Matrix any = {0};
    for (size_t i = 0; i < n; i++) {
        any.row[i] = random_vector(seed, n, 0.4, uniform(seed, 0.6));
        plane.reset.row[i] = any.row[i];
        plane.reset.row[i].at[i] += 0.8;
        plane.reset.row[i].at[CONSTANT] -= normal.at[i];
    }
    if (kind == PLANE_SHEAR) {
        plane.jump = any;
        matrix_add_outer(&plane.jump, -1, normal, row_times(normal, &any));
    } else if (kind != PLANE_RESET) {
        matrix_add_outer(&plane.jump, 1, plane.direction,
                         kind == PLANE_CORNER ? plane.level : plane.size);
    }
    return plane;
}

/* Mostly a rotation, so that the orbit keeps meeting the planes. Only the last plane may reset, so
 * no reset sets off another. */
PiecewiseFlow piecewise_random(unsigned short seed[3]) {
    static const PlaneKind kinds[] = {PLANE_CORNER, PLANE_SHEAR, PLANE_RELAY, PLANE_RELAY,
                                      PLANE_RELAY,  PLANE_RESET, PLANE_RESET};
    PiecewiseFlow flow = {.dimension = 2 + (size_t)nrand48(seed) % (MAX_DIMENSION - 1)};
    const size_t n = flow.dimension;
    for (size_t i = 0; i < n; i++) {
        flow.base.row[i] = random_vector(seed, n, 0.25, uniform(seed, 0.5));
        for (size_t j = 0; j < i; j++) {
            const double turn = uniform(seed, 2);
            flow.base.row[i].at[j] += turn, flow.base.row[j].at[i] -= turn;
        }
    }
    flow.plane_count = nrand48(seed) % 3 ? 2 : 1;
    for (size_t k = 0; k < flow.plane_count; k++) {
        const long choices = (long)COUNT_OF(kinds) - (k + 1 < flow.plane_count ? 2 : 0);
        flow.planes[k] = random_plane(seed, n, kinds[nrand48(seed) % choices]);
        for (size_t i = 0; i < n; i++) /* the two sides differ from the rotation alike */
            flow.base.row[i] = vector_plus(flow.base.row[i], -0.5, flow.planes[k].jump.row[i]);
    }
    flow.start = random_vector(seed, n, 1.5, 1);
    return flow;
}

static const char *affine_text(Arena *arena, Vector row, size_t n) {
    Text text = text_new(arena);
    for (size_t i = 0; i < n; i++)
        text_printf(&text, i ? "%+.17g*x%zu" : "%.17g*x%zu", row.at[i], i);
    if (row.at[CONSTANT] != 0)
        text_printf(&text, "%+.17g", row.at[CONSTANT]);
    return text.chars;
}

const char *piecewise_text(Arena *arena, const PiecewiseFlow *flow, Spelling spelling) {
    const size_t n = flow->dimension;
    Text text = text_new(arena);
    for (size_t k = 0; k < flow->plane_count; k++) {
        const Plane *plane = &flow->planes[k];
        Vector normal = plane->level;
        normal.at[CONSTANT] = 0;
        text_printf(&text, "s%zu=%s; par d%zu=%.17g; ", k, affine_text(arena, normal, n), k,
                    -plane->level.at[CONSTANT]);
        if (plane->kind != PLANE_RESET)
            continue;
        text_printf(&text, spelling % 2 ? "global 1 s%zu-d%zu {" : "global -1 d%zu-s%zu {", k, k);
        for (size_t i = 0; i < n; i++)
            text_printf(&text, "x%zu=%s%s", i, affine_text(arena, plane->reset.row[i], n),
                        i + 1 < n ? "; " : "}; ");
    }
    for (size_t i = 0; i < n; i++) {
        text_printf(&text, "dx%zu/dt=%s", i, affine_text(arena, flow->base.row[i], n));
        for (size_t k = 0; k < flow->plane_count && flow->planes[k].kind != PLANE_RESET; k++) {
            const char *jump = affine_text(arena, flow->planes[k].jump.row[i], n);
            switch (spelling == SPELL_MIXED ? (i + k) % SPELL_MIXED : spelling) {
            case SPELL_HEAV: text_printf(&text, "+heav(s%zu-d%zu)*(%s)", k, k, jump); break;
            case SPELL_SIGN: text_printf(&text, "+(1-sign(d%zu-s%zu))/2*(%s)", k, k, jump); break;
            case SPELL_IF: text_printf(&text, "+if(s%zu<d%zu)then(0)else(%s)", k, k, jump); break;
            default: text_printf(&text, "+(s%zu>d%zu)*(%s)", k, k, jump);
            }
        }
        text_printf(&text, "; init x%zu=%.17g%s", i, flow->start.at[i], i + 1 < n ? "; " : "");
    }
    return text.chars;
}

/* The flow on given sides of the planes, which holds while each guard . z is positive. A plane's
 * guards are for leaving downwards and upwards; one that does not apply is the constant 1. */
typedef struct {
    Matrix field;
    Vector guards[MAX_PLANES][2];
} Piece;

/* Filippov's rule: add weight_k direction_k for the planes that slide, such that their levels stand
 * still. It holds while each weight is between 0 and its plane's size. Cramer's rule gives them. */
static Piece piece_on(const PiecewiseFlow *flow, const Side *sides) {
    const Plane *planes = flow->planes;
    const Vector one = {.at[CONSTANT] = 1};
    Piece piece = {flow->base, {{one, one}, {one, one}}};
    for (size_t k = 0; k < flow->plane_count; k++)
        for (size_t i = 0; sides[k] == SIDE_ABOVE && i < flow->dimension; i++)
            piece.field.row[i] = vector_plus(piece.field.row[i], 1, planes[k].jump.row[i]);
    double effect[MAX_PLANES][MAX_PLANES] = {{1, 0}, {0, 1}};
    Vector rates[MAX_PLANES] = {0};
    for (size_t j = 0; j < MAX_PLANES; j++)
        for (size_t k = 0; sides[j] == SIDE_ON && k < MAX_PLANES; k++) {
            rates[j] = row_times(planes[j].level, &piece.field);
            effect[j][k] = vector_dot(planes[j].level, planes[k].direction);
        }
    const double determinant = effect[0][0] * effect[1][1] - effect[0][1] * effect[1][0];
    for (size_t k = 0; k < MAX_PLANES && k < flow->plane_count; k++) {
        if (sides[k] == SIDE_ON) {
            const Vector weight =
                scaled(1 / determinant, vector_plus(scaled(effect[k][1 - k], rates[1 - k]),
                                                    -effect[1 - k][1 - k], rates[k]));
            const double attracting = effect[k][k] < 0 ? 1 : -1;
            matrix_add_outer(&piece.field, 1, planes[k].direction, weight);
            piece.guards[k][0] = scaled(attracting, weight);
            piece.guards[k][1] = scaled(attracting, vector_plus(planes[k].size, -1, weight));
        } else if (sides[k] == SIDE_ABOVE) {
            piece.guards[k][0] = planes[k].level;
        } else {
            piece.guards[k][1] = scaled(-1, planes[k].level);
        }
    }
    return piece;
}

Vector exact_velocity(const ExactOrbit *orbit) {
    const Piece piece = piece_on(orbit->flow, orbit->sides);
    return matrix_apply(&piece.field, orbit->state);
}

static void find_sides(ExactOrbit *orbit) {
    for (size_t k = 0; k < orbit->flow->plane_count; k++)
        orbit->sides[k] =
            vector_dot(orbit->flow->planes[k].level, orbit->state) > 0 ? SIDE_ABOVE : SIDE_BELOW;
}

ExactOrbit exact_start(const PiecewiseFlow *flow) {
    ExactOrbit orbit = {flow, .state = flow->start, .tangent_map = matrix_identity(),
                        .rank = flow->dimension};
    find_sides(&orbit);
    return orbit;
}

/* Whether the orbit can go on along these sides of the planes that it `touches`. */
static bool is_consistent(const ExactOrbit *orbit, const Side *sides, const bool *touches) {
    for (size_t k = 0; k < MAX_PLANES; k++)
        if (touches[k] ? sides[k] == SIDE_ON && orbit->flow->planes[k].kind != PLANE_RELAY
                       : sides[k] != orbit->sides[k])
            return false;
    const Piece piece = piece_on(orbit->flow, sides);
    const Vector velocity = matrix_apply(&piece.field, orbit->state);
    for (size_t k = 0; k < MAX_PLANES; k++)
        for (size_t way = 0; touches[k] && way < 2; way++)
            if (vector_dot(piece.guards[k][way], sides[k] == SIDE_ON ? orbit->state : velocity) < 0)
                return false;
    return true;
}

static void choose_sides(ExactOrbit *orbit, size_t plane) {
    const bool touches[] = {plane == 0 || orbit->sides[0] == SIDE_ON,
                            plane == 1 || orbit->sides[1] == SIDE_ON};
    size_t count = 0;
    Side chosen[MAX_PLANES] = {0};
    for (Side first = 0; first < SIDES; first++)
        for (Side second = 0; second < SIDES; second++)
            if (is_consistent(orbit, (const Side[]){first, second}, touches))
                count++, chosen[0] = first, chosen[1] = second;
    orbit->sides[0] = chosen[0], orbit->sides[1] = chosen[1];
    orbit->is_delicate |= count != 1;
}

/* With R the reset or the identity, the saltation matrix is R + (f+ - R f-) n^T / (n . f-). */
static Encounter meet_plane(ExactOrbit *orbit, size_t k) {
    const Plane *plane = &orbit->flow->planes[k];
    const Vector before = exact_velocity(orbit);
    const double rate = vector_dot(plane->level, before);
    const bool resets = plane->kind == PLANE_RESET && rate > 0;
    Matrix saltation = matrix_identity();
    if (resets) {
        for (size_t i = 0; i < orbit->flow->dimension; i++)
            saltation.row[i] = row_times(plane->reset.row[i], &saltation);
        orbit->state = matrix_apply(&saltation, orbit->state);
        find_sides(orbit);
    } else {
        choose_sides(orbit, k);
    }
    matrix_add_outer(&saltation, 1 / rate,
                     vector_plus(exact_velocity(orbit), -1, matrix_apply(&saltation, before)),
                     plane->level);
    orbit->tangent_map = matrix_product(&saltation, &orbit->tangent_map);
    orbit->is_delicate |= fabs(rate) < GRAZING;
    const size_t sliding = (orbit->sides[0] == SIDE_ON) + (size_t)(orbit->sides[1] == SIDE_ON);
    if (orbit->rank > orbit->flow->dimension - sliding)
        orbit->rank = orbit->flow->dimension - sliding;
    if (orbit->sides[k] == SIDE_ON)
        return sliding == 2 ? MET_DOUBLE_SLIDING : MET_SLIDING;
    if (resets)
        return MET_RESET;
    return plane->kind == PLANE_SHEAR || plane->kind == PLANE_RELAY ? MET_CROSSING : MET_CORNER;
}

/* The flow is continuous where sliding ends, so there is no saltation. The guard that takes over
 * has a double root, and the orbit can go on only if it curves away from 0. */
static Encounter release(ExactOrbit *orbit, size_t k, size_t way) {
    orbit->sides[k] = way ? SIDE_ABOVE : SIDE_BELOW;
    const Piece piece = piece_on(orbit->flow, orbit->sides);
    const Vector acceleration = matrix_apply(&piece.field, exact_velocity(orbit));
    orbit->is_delicate |= vector_dot(piece.guards[k][1 - way], acceleration) < GRAZING;
    return MET_RELEASE;
}

static double root_within(const Matrix *field, Vector guard, Vector state, double high) {
    double low = 0;
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (low + high) / 2;
        *(vector_dot(guard, carried(field, middle, state)) < 0 ? &high : &low) = middle;
    }
    return high;
}

/* Whether a guard has a minimum between two states that may reach 0. */
static bool may_graze(const Matrix *field, Vector guard, Vector from, Vector to) {
    const Vector rate = row_times(guard, field);
    const double falling = -vector_dot(rate, from);
    return falling > ROUND_OFF_RATE && vector_dot(rate, to) > 0 &&
           vector_dot(guard, from) < STEP * falling;
}

bool exact_advance(ExactOrbit *orbit, double end) {
    const Piece piece = piece_on(orbit->flow, orbit->sides);
    const Matrix whole_step = exponential(&piece.field, STEP);
    const double start = orbit->time;
    while (orbit->time < end && !orbit->is_delicate) {
        double step = fmin(STEP, end - orbit->time);
        Matrix map = step == STEP ? whole_step : exponential(&piece.field, step);
        size_t plane = MAX_PLANES, way = 0;
        for (size_t i = 0; i < 2 * orbit->flow->plane_count; i++) {
            const Vector guard = piece.guards[i / 2][i % 2],
                         next = matrix_apply(&map, orbit->state);
            orbit->is_delicate |= may_graze(&piece.field, guard, orbit->state, next);
            if (vector_dot(guard, next) < 0) {
                step = root_within(&piece.field, guard, orbit->state, step);
                map = exponential(&piece.field, step);
                plane = i / 2, way = i % 2;
            }
        }
        orbit->time += step;
        orbit->state = matrix_apply(&map, orbit->state);
        orbit->tangent_map = matrix_product(&map, &orbit->tangent_map);
        if (plane < MAX_PLANES) {
            orbit->met[orbit->sides[plane] == SIDE_ON ? release(orbit, plane, way)
                                                      : meet_plane(orbit, plane)]++;
            orbit->events++;
            orbit->is_delicate |= orbit->time - start < CLOSE_EVENTS;
            return true;
        }
    }
    return false;
}
