/* Where a sparse matrix has entries, in compressed sparse rows. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    size_t rows;
    const uint32_t *starts;  /* row i has the entries from starts[i] to starts[i + 1] - 1 */
    const uint32_t *columns; /* of each entry; they ascend within a row */
} Sparsity;

#define NO_ENTRY UINT32_MAX

static inline size_t sparsity_count(const Sparsity *pattern) {
    return pattern->starts[pattern->rows];
}

/* The entry at that place, or NO_ENTRY. */
static inline uint32_t sparsity_find(const Sparsity *pattern, size_t row, size_t column) {
    uint32_t low = pattern->starts[row], high = pattern->starts[row + 1];
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (pattern->columns[middle] == column)
            return middle;
        if (pattern->columns[middle] < column)
            low = middle + 1;
        else
            high = middle;
    }
    return NO_ENTRY;
}
