/* An arena owns memory and other resources, and releases them all at once.
 *
 * Allocation never returns NULL: when memory runs out, control goes back to the enclosing
 * arena_guard, which reports the failure. So allocate only on the thread that holds the guard,
 * and hand every other resource to arena_defer. */
#pragma once

#include "base/diagnostic.h"

typedef struct Arena Arena;

/* NULL when memory has run out. */
Arena *arena_new(void);

/* An arena under its parent's guard, freed with the parent unless it is freed before. */
Arena *arena_child(Arena *parent);

/* The same for many megabytes that will all be written, by it and its own children. Huge pages
 * spare most of the page faults. */
Arena *arena_child_in_huge_pages(Arena *parent);

void arena_free(Arena *arena);

/* Runs `body`. If the arena or one of its children runs out of memory, returns FG_FAILED. */
fg_status arena_guard(Arena *arena, fg_status (*body)(void *context), void *context,
                      Diagnostic *diagnostic);

/* Goes back to the guard, as when memory runs out. */
_Noreturn void arena_leave(const Arena *arena);

/* Zeroed memory for `count` items. Arrays of 64 bytes or more are aligned for any vector. */
__attribute__((returns_nonnull)) void *arena_alloc(Arena *arena, size_t count, size_t size);

/* Makes room for item number `count` of a growing array, which may move. */
__attribute__((returns_nonnull)) void *arena_grow(Arena *arena, void *items, size_t count,
                                                  size_t *capacity, size_t size);

/* Calls `release` when the arena is freed, the latest first, while its memory is still there. */
void arena_defer(Arena *arena, void (*release)(void *resource), void *resource);

#define NEW(arena, type, count) ((type *)arena_alloc(arena, count, sizeof(type)))

/* A growing array: `LIST(double) values = {0}; PUSH(arena, values, 1.5);` */
/* NOLINTBEGIN(bugprone-macro-parentheses): a type cannot be bracketed. */
#define LIST(type)              \
    struct {                    \
        type *items;            \
        size_t count, capacity; \
    }
/* NOLINTEND(bugprone-macro-parentheses) */
#define PUSH(arena, list, ...)                                                                     \
    do {                                                                                           \
        (list).items =                                                                             \
            arena_grow(arena, (list).items, (list).count, &(list).capacity, sizeof *(list).items); \
        (list).items[(list).count] = (__VA_ARGS__);                                                \
        (list).count++;                                                                            \
    } while (0)

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

static inline size_t size_min(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t size_max(size_t a, size_t b) {
    return a > b ? a : b;
}
