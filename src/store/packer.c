#include "store/packer.h"

#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

struct Packer {
    const Array *array;
    size_t width, chunks_per_slab;
    atomic_size_t *filled; /* elements put so far, for each chunk */
    int scratch;
    pthread_mutex_t *hdf5_lock;
};

typedef struct {
    size_t number, first, count; /* the last chunk of a slab may be short */
} Chunk;

static void close_scratch(void *packer) {
    close(((Packer *)packer)->scratch);
}

Packer *packer_open(Arena *arena, const Array *array, const char *scratch_path,
                    pthread_mutex_t *hdf5_lock) {
    const Chunking *chunking = &array->chunking;
    Packer *packer = NEW(arena, Packer, 1);
    packer->array = array;
    packer->width = element_size(array->element);
    packer->chunks_per_slab = (chunking->slab_elements - 1) / chunking->elements + 1;
    packer->filled =
        NEW(arena, atomic_size_t, array->count / chunking->slab_elements * packer->chunks_per_slab);
    packer->hdf5_lock = hdf5_lock;
    unlink(scratch_path);
    packer->scratch = open(scratch_path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (packer->scratch < 0)
        return NULL;
    unlink(scratch_path);
    arena_defer(arena, close_scratch, packer);
    return packer;
}

static Chunk chunk_holding(const Packer *packer, size_t element) {
    const Chunking *chunking = &packer->array->chunking;
    const size_t slab = element / chunking->slab_elements;
    const size_t place = element % chunking->slab_elements / chunking->elements;
    const size_t start = place * chunking->elements, rest = chunking->slab_elements - start;
    return (Chunk){slab * packer->chunks_per_slab + place, slab * chunking->slab_elements + start,
                   rest < chunking->elements ? rest : chunking->elements};
}

/* HDF5's shuffle filter: all first bytes, then all second bytes, and so on. */
static void shuffle(unsigned char *restrict out, const unsigned char *restrict in, size_t count,
                    size_t width) {
    for (size_t byte = 0; byte < width; byte++)
        for (size_t i = 0; i < count; i++)
            out[byte * count + i] = in[i * width + byte];
}

/* Returns the compressed size, or 0. Looking for runs alone is much faster than a full search. */
static size_t deflate_runs(unsigned char *out, size_t room, unsigned char *in, size_t size) {
    enum { MEMORY_LEVEL = 8 };
    z_stream stream = {0};
    if (deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS, MEMORY_LEVEL, Z_RLE) != Z_OK)
        return 0;
    stream.next_in = in;
    stream.avail_in = (uInt)size;
    stream.next_out = out;
    stream.avail_out = (uInt)room;
    const size_t packed = deflate(&stream, Z_FINISH) == Z_STREAM_END ? stream.total_out : 0;
    deflateEnd(&stream);
    return packed;
}

static bool store_chunk(const Packer *packer, Chunk chunk, const void *packed, size_t size) {
    const Array *array = packer->array;
    hsize_t corner[MAX_RANK];
    for (size_t i = array->rank, rest = chunk.first; i-- > 0; rest /= array->sizes[i])
        corner[i] = rest % array->sizes[i];
    herr_t status;
    pthread_mutex_lock(packer->hdf5_lock);
    H5E_BEGIN_TRY { /* A thread-safe HDF5 keeps an error printer for each thread. */
        status = H5Dwrite_chunk(array->id, H5P_DEFAULT, 0, corner, size, packed);
    }
    H5E_END_TRY
    pthread_mutex_unlock(packer->hdf5_lock);
    return status >= 0;
}

static bool pack_chunk(const Packer *packer, Chunk chunk) {
    const size_t elements = packer->array->chunking.elements, size = elements * packer->width;
    const size_t room = compressBound(size);
    const size_t offset = chunk.first * packer->width, stored = chunk.count * packer->width;
    unsigned char *shuffled = calloc(1, size + room);
    if (!shuffled)
        return false;
    unsigned char *buffer = shuffled + size;
    bool sound = file_read_at(packer->scratch, buffer, stored, offset);
    if (sound) {
        fallocate(packer->scratch, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset,
                  (off_t)stored);
        shuffle(shuffled, buffer, elements, packer->width);
        errno = 0;
        const size_t packed = deflate_runs(buffer, room, shuffled, size);
        sound = packed > 0 && store_chunk(packer, chunk, buffer, packed);
    }
    free(shuffled);
    return sound;
}

bool packer_put(Packer *packer, size_t first, size_t count, const void *elements) {
    if (!file_write_at(packer->scratch, elements, count * packer->width, first * packer->width))
        return false;
    for (const size_t end = first + count; first < end;) {
        const Chunk chunk = chunk_holding(packer, first);
        const size_t chunk_end = chunk.first + chunk.count;
        const size_t added = (end < chunk_end ? end : chunk_end) - first;
        if (atomic_fetch_add(&packer->filled[chunk.number], added) + added == chunk.count &&
            !pack_chunk(packer, chunk))
            return false;
        first += added;
    }
    return true;
}
