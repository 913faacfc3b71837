#include "base/elementary.h"

#include "base/lanes.h"

#include <string.h>

/* sleef.h declares a width's functions only when the whole file is compiled for it, so each
 * width is declared here. */
/* NOLINTBEGIN(bugprone-macro-parentheses): these macros paste names and attributes. */
#define DEFINE_WIDTH(width, attributes, NAMED)                                                 \
    typedef double Vector##width __attribute__((vector_size(8 * width)));                      \
    static const VectorFunction table##width[] = {ELEMENTARY_UNARY(NAMED)                      \
                                                      ELEMENTARY_BINARY(NAMED)};               \
    attributes static void apply##width(double *out, VectorFunction function, const double *a, \
                                        const double *b, size_t count) {                       \
        for (size_t lane = 0; lane < count; lane += width) {                                   \
            Vector##width x, y;                                                                \
            memcpy(&x, a + lane, sizeof x);                                                    \
            memcpy(&y, (b ? b : a) + lane, sizeof y);                                          \
            x = b ? ((Vector##width(*)(Vector##width, Vector##width))function)(x, y)           \
                  : ((Vector##width(*)(Vector##width))function)(x);                            \
            memcpy(out + lane, &x, sizeof x);                                                  \
        }                                                                                      \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

#ifdef __x86_64__
#define DECLARED(NAME, name, accuracy)                 \
    void Sleef_finz_##name##d4_##accuracy##avx2(void), \
        Sleef_finz_##name##d8_##accuracy##avx512f(void);
#define AVX2(NAME, name, accuracy) Sleef_finz_##name##d4_##accuracy##avx2,
#define AVX512(NAME, name, accuracy) Sleef_finz_##name##d8_##accuracy##avx512f,
ELEMENTARY_UNARY(DECLARED)
ELEMENTARY_BINARY(DECLARED)
DEFINE_WIDTH(4, , AVX2)
DEFINE_WIDTH(8, __attribute__((target("avx512f"))), AVX512)
#define BY_WIDTH(name, width) ((width) == 8 ? name##8 : name##4)
enum { NARROWEST = 4 };
#else
#define DECLARED(NAME, name, accuracy) void Sleef_finz_##name##d2_##accuracy##advsimd(void);
#define NEON(NAME, name, accuracy) Sleef_finz_##name##d2_##accuracy##advsimd,
ELEMENTARY_UNARY(DECLARED)
ELEMENTARY_BINARY(DECLARED)
DEFINE_WIDTH(2, , NEON)
#define BY_WIDTH(name, width) ((void)(width), name##2)
enum { NARROWEST = 2 };
#endif

const VectorFunction *elementary_table(size_t width) {
    return BY_WIDTH(table, width);
}

void elementary_lanes(double *out, Elementary function, const double *a, const double *b,
                      size_t count, size_t width) {
    BY_WIDTH(apply, width)(out, elementary_table(width)[function], a, b, count);
}

size_t elementary_narrowest_width(void) {
    return NARROWEST;
}

double elementary_unary(Elementary function, double a) {
    double lanes[WIDEST_VECTOR] = {a, a, a, a};
    elementary_lanes(lanes, function, lanes, NULL, 1, NARROWEST);
    return lanes[0];
}

double elementary_binary(Elementary function, double a, double b) {
    double first[WIDEST_VECTOR] = {a, a, a, a};
    const double second[WIDEST_VECTOR] = {b, b, b, b};
    elementary_lanes(first, function, first, second, 1, NARROWEST);
    return first[0];
}
