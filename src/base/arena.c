#include "base/arena.h"

#include "base/lanes.h"

#include <assert.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { SCALAR_ALIGNMENT = 16, FIRST_CHUNK_BYTES = 8 * 1024, HUGE_PAGE = 2 << 20 };

/* Under AddressSanitizer each allocation stands alone, so that overruns are seen. */
#ifdef __SANITIZE_ADDRESS__
enum { CHUNK_BYTES = 0, HUGE_CHUNK_BYTES = 0 };
#else
enum { CHUNK_BYTES = 64 * 1024, HUGE_CHUNK_BYTES = (8 << 20) - 64 };
#endif

typedef struct ArenaChunk {
    struct ArenaChunk *next;
    size_t mapped_bytes; /* 0 if it came from calloc */
} ArenaChunk;

typedef struct Deferred {
    struct Deferred *next;
    void (*release)(void *);
    void *resource;
} Deferred;

struct Arena {
    Arena *parent, *first_child, *next_sibling;
    ArenaChunk *chunks;
    char *free_space;
    size_t free_bytes;
    Deferred *deferred;
    jmp_buf *guard;
    bool huge_pages;
};

void arena_leave(const Arena *arena) {
    while (arena && !arena->guard)
        arena = arena->parent;
    assert(arena && "memory ran out outside a guard");
    longjmp(*arena->guard, 1);
}

Arena *arena_new(void) {
    return calloc(1, sizeof(Arena));
}

Arena *arena_child(Arena *parent) {
    Arena *child = arena_new();
    if (!child)
        arena_leave(parent);
    child->parent = parent;
    child->huge_pages = parent->huge_pages;
    child->next_sibling = parent->first_child;
    parent->first_child = child;
    return child;
}

Arena *arena_child_in_huge_pages(Arena *parent) {
    Arena *child = arena_child(parent);
    child->huge_pages = HUGE_CHUNK_BYTES > 0;
    return child;
}

static void destroy(Arena *arena) {
    for (Arena *child = arena->first_child, *next; child; child = next) {
        next = child->next_sibling;
        destroy(child);
    }
    for (const Deferred *deferred = arena->deferred; deferred; deferred = deferred->next)
        deferred->release(deferred->resource);
    for (ArenaChunk *chunk = arena->chunks, *next; chunk; chunk = next) {
        next = chunk->next;
        if (chunk->mapped_bytes)
            munmap(chunk, chunk->mapped_bytes);
        else
            free(chunk);
    }
    free(arena);
}

void arena_free(Arena *arena) {
    if (!arena)
        return;
    if (arena->parent) {
        Arena **link = &arena->parent->first_child;
        while (*link != arena)
            link = &(*link)->next_sibling;
        *link = arena->next_sibling;
    }
    destroy(arena);
}

fg_status arena_guard(Arena *arena, fg_status (*body)(void *context), void *context,
                      Diagnostic *diagnostic) {
    jmp_buf guard;
    jmp_buf *const outer = arena->guard;
    if (setjmp(guard)) {
        arena->guard = outer;
        return FAIL(diagnostic, "out of memory");
    }
    arena->guard = &guard;
    const fg_status status = body(context);
    arena->guard = outer;
    return status;
}

static ArenaChunk *map_huge_pages(size_t bytes) {
    bytes = (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    ArenaChunk *chunk =
        mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (chunk == MAP_FAILED)
        return NULL;
    madvise(chunk, bytes, MADV_HUGEPAGE);
    chunk->mapped_bytes = bytes;
    return chunk;
}

static char *add_chunk(Arena *arena, size_t bytes) {
    bytes += sizeof(ArenaChunk);
    ArenaChunk *chunk = arena->huge_pages ? map_huge_pages(bytes) : calloc(1, bytes);
    if (!chunk)
        arena_leave(arena);
    chunk->next = arena->chunks;
    arena->chunks = chunk;
    return (char *)(chunk + 1);
}

static size_t padding(const char *address, size_t alignment) {
    return (alignment - (uintptr_t)address % alignment) % alignment;
}

void *arena_alloc(Arena *arena, size_t count, size_t size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX / 2)
        arena_leave(arena);
    const size_t alignment = bytes >= VECTOR_ALIGNMENT ? VECTOR_ALIGNMENT : SCALAR_ALIGNMENT;
    const size_t padded = bytes + alignment;
    const size_t chunk_bytes = arena->huge_pages ? HUGE_CHUNK_BYTES : CHUNK_BYTES;
    if (padded > chunk_bytes / 4) {
        char *memory = add_chunk(arena, padded - sizeof(ArenaChunk));
        return memory + padding(memory, alignment);
    }
    if (padded > arena->free_bytes) {
        /* Most arenas are brief and small, and clearing a whole chunk would be most of their cost.
         */
        const size_t size_of_chunk =
            arena->chunks || arena->huge_pages || padded > FIRST_CHUNK_BYTES ? chunk_bytes
                                                                             : FIRST_CHUNK_BYTES;
        arena->free_space = add_chunk(arena, size_of_chunk);
        arena->free_bytes = size_of_chunk;
    }
    const size_t skipped = padding(arena->free_space, alignment);
    char *memory = arena->free_space + skipped;
    arena->free_space = memory + bytes;
    arena->free_bytes -= skipped + bytes;
    return memory;
}

void *arena_grow(Arena *arena, void *items, size_t count, size_t *capacity, size_t size) {
    if (items && count < *capacity)
        return items;
    const size_t larger = 2 * count + 8;
    void *moved = arena_alloc(arena, larger, size);
    if (items)
        memcpy(moved, items, count * size);
    *capacity = larger;
    return moved;
}

void arena_defer(Arena *arena, void (*release)(void *resource), void *resource) {
    Deferred *deferred = NEW(arena, Deferred, 1);
    *deferred = (Deferred){arena->deferred, release, resource};
    arena->deferred = deferred;
}
