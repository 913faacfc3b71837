#include "base/rows.h"

#include <criterion/criterion.h>

Test(rows, any_sees_each_lane_and_none_beyond) {
    for (size_t lanes = 1; lanes <= LANES; lanes++)
        for (size_t marked = 0; marked < LANES; marked++) {
            Row mask;
            row_fill(mask, -0.0);
            cr_assert_not(row_any(mask, lanes));
            mask[marked] = 1;
            cr_assert_eq(row_any(mask, lanes), marked < lanes, "%zu of %zu", marked, lanes);
        }
}
