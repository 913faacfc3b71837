#include "cli/heap.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)

enum {
    HUGE_PAGE = 2 << 20,
    /* Holds a usual run. calloc clears what it takes from here, so this also bounds
     * the memory that is spent on arrays that are never filled. */
    RESERVE = 16 << 20
};

/* The small pages before the first huge one. They are set aside, and never touched. */
static void *volatile unaligned_start;

void heap_use_huge_pages(void) {
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_TRIM_THRESHOLD, 2 * RESERVE);
    mallopt(M_MMAP_THRESHOLD, RESERVE + HUGE_PAGE);
    char *volatile reserve = malloc(RESERVE);
    const size_t gap = HUGE_PAGE - (uintptr_t)reserve % HUGE_PAGE;
    if (reserve)
        madvise(reserve + gap, RESERVE - HUGE_PAGE, MADV_HUGEPAGE);
    free(reserve);
    unaligned_start = malloc(gap);
    mallopt(M_MMAP_THRESHOLD, HUGE_PAGE);
}

#else

void heap_use_huge_pages(void) {}

#endif
