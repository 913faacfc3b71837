#include "store/compressor.h"

#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

struct Compressor {
    const Array *array;
    size_t width, chunks_per_slab;
    atomic_size_t *filled; /* elements put so far, for each chunk */
    int scratch;
    pthread_mutex_t *hdf5_lock;
};

typedef struct {
    size_t number, first, count; /* the last chunk of a slab may be short */
} Chunk;

static void close_scratch(void *compressor) {
    close(((Compressor *)compressor)->scratch);
}

Compressor *compressor_open(Arena *arena, const Array *array, const char *scratch_path,
                            pthread_mutex_t *hdf5_lock) {
    const Chunking *chunking = &array->chunking;
    Compressor *compressor = NEW(arena, Compressor, 1);
    compressor->array = array;
    compressor->width = element_size(array->element);
    compressor->chunks_per_slab = (chunking->slab_elements - 1) / chunking->elements + 1;
    compressor->filled = NEW(arena, atomic_size_t,
                             array->count / chunking->slab_elements * compressor->chunks_per_slab);
    compressor->hdf5_lock = hdf5_lock;
    unlink(scratch_path);
    compressor->scratch = open(scratch_path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (compressor->scratch < 0)
        return NULL;
    unlink(scratch_path);
    arena_defer(arena, close_scratch, compressor);
    return compressor;
}

static Chunk chunk_holding(const Compressor *compressor, size_t element) {
    const Chunking *chunking = &compressor->array->chunking;
    const size_t slab = element / chunking->slab_elements;
    const size_t place = element % chunking->slab_elements / chunking->elements;
    const size_t start = place * chunking->elements, rest = chunking->slab_elements - start;
    return (Chunk){slab * compressor->chunks_per_slab + place,
                   slab * chunking->slab_elements + start, size_min(rest, chunking->elements)};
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

static bool store_chunk(const Compressor *compressor, Chunk chunk, const void *packed,
                        size_t size) {
    const Array *array = compressor->array;
    hsize_t corner[MAX_RANK];
    for (size_t i = array->rank, rest = chunk.first; i-- > 0; rest /= array->sizes[i])
        corner[i] = rest % array->sizes[i];
    herr_t status;
    pthread_mutex_lock(compressor->hdf5_lock);
    H5E_BEGIN_TRY { /* A thread-safe HDF5 keeps an error printer for each thread. */
        status = H5Dwrite_chunk(array->id, H5P_DEFAULT, 0, corner, size, packed);
    }
    H5E_END_TRY
    pthread_mutex_unlock(compressor->hdf5_lock);
    return status >= 0;
}

static bool compress_chunk(const Compressor *compressor, Chunk chunk) {
    const size_t elements = compressor->array->chunking.elements,
                 size = elements * compressor->width;
    const size_t room = compressBound(size);
    const size_t offset = chunk.first * compressor->width, stored = chunk.count * compressor->width;
    unsigned char *shuffled = calloc(1, size + room);
    if (!shuffled)
        return false;
    unsigned char *buffer = shuffled + size;
    bool sound = file_read_at(compressor->scratch, buffer, stored, offset);
    if (sound) {
        fallocate(compressor->scratch, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset,
                  (off_t)stored);
        shuffle(shuffled, buffer, elements, compressor->width);
        errno = 0;
        const size_t packed = deflate_runs(buffer, room, shuffled, size);
        sound = packed > 0 && store_chunk(compressor, chunk, buffer, packed);
    }
    free(shuffled);
    return sound;
}

bool compressor_put(Compressor *compressor, size_t first, size_t count, const void *elements) {
    if (!file_write_at(compressor->scratch, elements, count * compressor->width,
                       first * compressor->width))
        return false;
    for (const size_t end = first + count; first < end;) {
        const Chunk chunk = chunk_holding(compressor, first);
        const size_t chunk_end = chunk.first + chunk.count;
        const size_t added = size_min(end, chunk_end) - first;
        if (atomic_fetch_add(&compressor->filled[chunk.number], added) + added == chunk.count &&
            !compress_chunk(compressor, chunk))
            return false;
        first += added;
    }
    return true;
}
