#include "sweep/result_buffer.h"

#include <sys/mman.h>

static void unmap(void *room) {
    munmap(room, MAX_BUFFER_BYTES);
}

/* The arena would clear recycled memory, and so touch all of it. */
void *result_buffer_room(Arena *arena) {
    void *room =
        mmap(NULL, MAX_BUFFER_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED)
        return arena_alloc(arena, 1, MAX_BUFFER_BYTES);
    arena_defer(arena, unmap, room);
    return room;
}

fg_status result_buffer_unpack(ResultBuffer buffer, Writer *writer, const Layout *layout,
                               size_t *elements, Diagnostic *diagnostic) {
    for (size_t offset = 0; offset + sizeof(SliceHeader) <= buffer.size;) {
        SliceHeader *slice = (SliceHeader *)((char *)buffer.bytes + offset);
        offset += sizeof(SliceHeader);
        if (slice->dataset == STATE_SLICE)
            break;
        if (slice->dataset >= layout->datasets.count)
            return FAIL(diagnostic, "internal error: a tile names an unknown dataset");
        const size_t width = element_size(layout->datasets.items[slice->dataset].element);
        if (slice->count > (buffer.size - offset) / width)
            return FAIL(diagnostic, "internal error: a tile is cut short");
        TRY(writer_put(writer, slice->dataset, slice->first, slice->count, slice + 1, diagnostic));
        offset += result_buffer_padded(slice->count * width);
        *elements += slice->count;
    }
    return FG_OK;
}
