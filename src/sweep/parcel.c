#include "sweep/parcel.h"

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
