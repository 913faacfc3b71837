#include "numerics/birkhoff.h"

#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

enum { PIECE = 25, PIECES = 20 };

/* Of 1 / (5 - 4 cos) along a rotation by one radian. */
static BirkhoffSums average(void) {
    BirkhoffSums sums = {0};
    Row shares = {0}, weights, values = {0};
    for (int piece = 0; piece < PIECES; piece++) {
        for (int j = 0; j < PIECE; j++) {
            shares[j] = (double)(piece * PIECE + j) / (PIECE * PIECES);
            values[j] = 1 / (5 - 4 * cos(piece * PIECE + j));
        }
        birkhoff_weights(weights, shares, PIECE);
        birkhoff_add(&sums, weights, values, PIECE);
    }
    return sums;
}

/* Over the circle, 1 / (a - b cos) has the mean (a^2 - b^2)^(-1/2), and its square has
 * a (a^2 - b^2)^(-3/2). 500 points without weights would give three digits. */
Test(birkhoff, a_rotation_gives_the_mean_over_the_circle) {
    const BirkhoffSums sums = average();
    EXPECT_NEAR(birkhoff_mean(sums), 1.0 / 3, 1e-9);
    EXPECT_NEAR(birkhoff_deviation(sums), sqrt(5.0 / 27 - 1.0 / 9), 1e-9);
}

Test(birkhoff, points_outside_the_span_do_not_count) {
    const Row shares = {-0.5, 0.5, 1.5}, values = {7, 2, 7};
    Row weights;
    BirkhoffSums sums = {0};
    cr_expect(isnan(birkhoff_mean(sums)));
    birkhoff_weights(weights, shares, 3);
    birkhoff_add(&sums, weights, values, 3);
    cr_expect_eq(birkhoff_mean(sums), 2);
}
