#include "numerics/decimal.h"

#include "base/elementary.h"
#include "base/text.h"

#include <limits.h>
#include <math.h>

/* 0.DIGITS times 10^exponent, plainly where that needs no padding with zeros on the right. */
static const char *place_point(Arena *arena, const char *digits, long length, long exponent) {
    if (exponent > length || exponent < -4)
        return string_format(arena, "%c%s%.*se%ld", *digits, length > 1 ? "." : "", (int)length - 1,
                             digits + 1, exponent - 1);
    if (exponent <= 0)
        return string_format(arena, "0.%.*s%.*s", (int)-exponent, "0000", (int)length, digits);
    return string_format(arena, "%.*s%s%.*s", (int)exponent, digits, length > exponent ? "." : "",
                         (int)(length - exponent), digits + exponent);
}

static const char *error_text(Arena *arena, Estimate estimate, const char *digits) {
    mpfr_ptr distance = precise_numbers(arena, 1, mpfr_get_prec(estimate.value));
    mpfr_strtofr(distance, digits, NULL, 10, MPFR_RNDZ);
    mpfr_sub(distance, distance, estimate.value, MPFR_RNDA);
    mpfr_abs(distance, distance, MPFR_RNDU);
    mpfr_add(distance, distance, estimate.error, MPFR_RNDU);
    char text[48];
    mpfr_snprintf(text, sizeof text, "%.1RUe", distance);
    return string_clone(arena, text);
}

Decimal estimate_decimal(Arena *arena, Estimate estimate, long max_decimals) {
    const Decimal unknown = {"nan", "nan", LONG_MIN};
    if (!estimate.value || !mpfr_regular_p(estimate.value) || !mpfr_number_p(estimate.error) ||
        mpfr_cmpabs(estimate.value, estimate.error) <= 0)
        return unknown;
    const mpfr_prec_t bits = mpfr_get_prec(estimate.value);
    const size_t width = (size_t)bits * 3 / 10;
    mpfr_ptr ends = precise_numbers(arena, 2, bits);
    mpfr_abs(ends, estimate.value, MPFR_RNDN);
    mpfr_add(ends + 1, ends, estimate.error, MPFR_RNDU);
    mpfr_sub(ends, ends, estimate.error, MPFR_RNDD);

    char *low = NEW(arena, char, width + 8), *high = NEW(arena, char, width + 8);
    mpfr_exp_t exponent = 0, high_exponent = 0;
    mpfr_get_str(low, &exponent, 10, width, ends, MPFR_RNDD);
    mpfr_get_str(high, &high_exponent, 10, width, ends + 1, MPFR_RNDU);
    long length = 0;
    while (low[length] && low[length] == high[length] && length - exponent < max_decimals)
        length++;
    if (exponent != high_exponent || length == 0)
        return unknown;
    const char *digits = string_format(arena, "%s%s", mpfr_signbit(estimate.value) ? "-" : "",
                                       place_point(arena, low, length, exponent));
    return (Decimal){digits, error_text(arena, estimate, digits), length - exponent};
}

const char *decimal_rounded(Arena *arena, mpfr_srcptr value, double error) {
    const double share = 2 * error / fabs(to_double(value));
    const double digits = floor(-elementary_unary(ELEMENTARY_LOG10, share));
    if (!(digits >= 1))
        return mpfr_cmp_d(value, error) <= 0 && mpfr_cmp_d(value, -error) >= 0 ? "0" : "nan";
    char text[256];
    mpfr_snprintf(text, sizeof text, "%.*Rg", (int)fmin(digits, 200), value);
    return string_clone(arena, text);
}
