/* How a harness states a property. */
#pragma once

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static inline void require(bool holds, const char *property) {
    if (holds)
        return;
    fprintf(stderr, "Broken: %s\n", property);
    abort();
}
