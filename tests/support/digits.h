/* Known constants, and the check of the digits that `feigen feigenbaum` claims. */
#pragma once

#include "support/run.h"

/* 400 decimals, from D. Broadhurst's 1018 (OEIS A006890 and A006891). */
extern const char TRUE_DELTA[], TRUE_ALPHA[];

/* Entry `index` of a text dataset. */
const char *text_of(Computed run, const char *dataset, size_t index);

/* The dataset's digits must be those of `truth`, as far as both go, and its error must cover the
 * rest. Gives how many decimals it has: -1 for "nan". */
int expect_true_digits(Computed run, const char *dataset, const char *truth);
