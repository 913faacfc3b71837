/* exp(x) = 2^k exp(s), with k the whole number nearest x / ln 2, and s by Cody and Waite's
 * reduction. The coefficients, the limits and Estrin's order of evaluation are those of SLEEF 3.5
 * (Shibata and Petrogalli, "SLEEF: a portable vectorized library of C standard mathematical
 * functions"), which fix the bits. */
#include "kernel/inline_exp.h"

#include "base/elementary.h"

#include <string.h>

/* Each takes the compiler a few milliseconds, which only a kernel of many steps repays. */
enum { MAX_INLINED = 16 };

/* Adding SHIFT rounds to a whole number, and leaves k + 2 * 1023 in the low bits. Half of that is
 * the exponent field of 2^(k/2), and two such factors reach the subnormal numbers. */
void inline_exp_define(Text *source, size_t width) {
    text_printf(
        source,
        "#define ALL(a) ((V){0} + (a))\n"
        "#define LINEAR(slope, base) FMA(s[i], ALL(slope), ALL(base))\n"
        "#define SHIFT (0x1.8p52 + 2046)\n"
        "#define STAGE _Pragma(\"GCC unroll 8\") for (int i = 0; i < count; i++)\n"
        "static inline __attribute__((always_inline)) void exponentials(V *x, int count) {\n"
        " V shifted[8], s[8];\n"
        " STAGE x[i] = blend((M)(x[i] > 709.78271114955743), ALL(710.0), x[i], (M){0});\n"
        " STAGE x[i] = blend((M)(x[i] < -1000.0), ALL(-1000.0), x[i], (M){0});\n"
        " STAGE shifted[i] = x[i] * 1.4426950408889634 + SHIFT;\n"
        " STAGE s[i] = FMA(shifted[i] - SHIFT, ALL(-0.69314718055966296), x[i]);\n"
        " STAGE s[i] = FMA(shifted[i] - SHIFT, ALL(-2.8235290563031577e-13), s[i]);\n"
        " STAGE {\n"
        "  V s2 = s[i] * s[i], s4 = s2 * s2;\n"
        "  V low = FMA(s2, LINEAR(1.388888888914497797e-3, 8.333333333314938210e-3),\n"
        "              LINEAR(4.166666666666602598e-2, 1.666666666666669072e-1));\n"
        "  V middle = FMA(s2, LINEAR(2.755762628169491192e-7, 2.755723402025388239e-6),\n"
        "                 LINEAR(2.480158687479686264e-5, 1.984126989855865850e-4));\n"
        "  x[i] = FMA(s4 * s4, LINEAR(2.081276378237164457e-9, 2.511210703042288022e-8),\n"
        "             FMA(s4, middle, low));\n"
        " }\n"
        " STAGE x[i] = FMA(x[i], s[i], ALL(0.5));\n"
        " STAGE x[i] = FMA(x[i], s[i], ALL(1.0));\n"
        " STAGE x[i] = FMA(x[i], s[i], ALL(1.0));\n"
        " STAGE %s\n}\n",
        width == 8
            ? "x[i] = __builtin_ia32_scalefpd512_mask(x[i], shifted[i] - SHIFT, x[i], 255, 4);"
            : "{\n  typedef unsigned long long U __attribute__((vector_size(8 * WIDTH)));\n"
              "  U whole = (U)shifted[i], half = whole >> 1;\n"
              "  x[i] = x[i] * (V)(half << 52) * (V)((whole - half) << 52);\n }");
}

/* Another release of SLEEF may round differently. This is the sum of 3.5's bits at the probes. */
static bool library_agrees(void) {
    enum { PROBES = 256 };
    double values[PROBES];
    for (size_t i = 0; i < PROBES; i++)
        values[i] = 5.7 * (double)i - 745;
    values[0] = 709.782712; /* which 3.5 takes for an overflow */
    elementary_lanes(values, ELEMENTARY_EXP, values, NULL, PROBES, elementary_narrowest_width());
    uint64_t bits[PROBES], sum = 0;
    memcpy(bits, values, sizeof bits);
    for (size_t i = 0; i < PROBES; i++)
        sum += bits[i];
    return sum == 0xd5a91a1d21da06bfU;
}

bool inline_exp_suits(const Program *program, size_t copies) {
    size_t count = 0;
    for (size_t i = 0; i < program->formula.length; i++)
        count += program->formula.steps[i].op == OP_UNARY &&
                 program->formula.steps[i].index == ELEMENTARY_EXP;
    return program->repeats && count > 0 && count * copies <= MAX_INLINED && library_agrees();
}
