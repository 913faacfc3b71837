#include "sweep/parcel.h"

#include <sys/mman.h>

static void unmap(void *room) {
    munmap(room, MAX_PARCEL_BYTES);
}

/* The arena would clear recycled memory, and so touch all of it. */
void *parcel_room(Arena *arena) {
    void *room =
        mmap(NULL, MAX_PARCEL_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED)
        return arena_alloc(arena, 1, MAX_PARCEL_BYTES);
    arena_defer(arena, unmap, room);
    return room;
}

fg_status parcel_unpack(Parcel parcel, Writer *writer, const Layout *layout, size_t *elements,
                        Diagnostic *diagnostic) {
    for (size_t offset = 0; offset + sizeof(Patch) <= parcel.size;) {
        Patch *patch = (Patch *)((char *)parcel.bytes + offset);
        offset += sizeof(Patch);
        if (patch->dataset == STATE_PATCH)
            break;
        if (patch->dataset >= layout->datasets.count)
            return FAIL(diagnostic, "internal error: a tile names an unknown dataset");
        const size_t width = element_size(layout->datasets.items[patch->dataset].element);
        if (patch->count > (parcel.size - offset) / width)
            return FAIL(diagnostic, "internal error: a tile is cut short");
        TRY(writer_put(writer, patch->dataset, patch->first, patch->count, patch + 1, diagnostic));
        offset += parcel_padded(patch->count * width);
        *elements += patch->count;
    }
    return FG_OK;
}
