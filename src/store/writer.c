#include "store/writer.h"

#include "base/file.h"
#include "store/compressor.h"
#include "store/flusher.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { BLOCK_ELEMENTS = 1 << 14, METADATA_BYTES = 64 << 10 };

/* Where an array's numbers go. */
typedef struct {
    const Array *array;
    Compressor *compressor; /* if it is compressed */
    uint64_t offset;        /* in the file, if it is not */
    atomic_size_t written;
} Target;

struct Writer {
    Arena *objects; /* all that HDF5 has open in the file */
    const char *path, *shown_path;
    hid_t file;
    int descriptor;
    Flusher *flusher;
    bool flushed; /* HDF5 has written all that it has to */
    pthread_mutex_t hdf5_lock;
    Schema schema;
    LIST(Target) datasets;
};

static fg_status fail_to_write(const Writer *writer, Diagnostic *diagnostic) {
    return FAIL(diagnostic, "cannot write %s: %s", writer->shown_path,
                errno ? strerror(errno) : "the HDF5 library failed");
}

static bool close_file(Writer *writer) {
    const bool closed = writer->file < 0 || H5Fclose(writer->file) >= 0;
    writer->file = H5I_INVALID_HID;
    return closed;
}

/* HDF5 cannot close a file that it cannot write to, and is left in disorder if it tries. So the
 * last writes to a file that is being given up go to memory instead. */
static void divert_if_unfinished(void *resource) {
    const Writer *writer = resource;
    void *handle;
    if (writer->flushed || H5Fget_vfd_handle(writer->file, H5P_DEFAULT, &handle) < 0)
        return;
    const int sink = memfd_create("feigen", MFD_CLOEXEC);
    if (sink >= 0) {
        dup2(sink, *(int *)handle);
        close(sink);
    }
}

static void release(void *resource) {
    Writer *writer = resource;
    close_file(writer);
    if (writer->descriptor >= 0)
        close(writer->descriptor);
    pthread_mutex_destroy(&writer->hdf5_lock);
}

/* Processors and engines differ in the sign and payload of the NaNs that they make. */
static void unify_nans(double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        values[i] = isnan(values[i]) ? (double)NAN : values[i];
}

static bool put(const Writer *writer, Target *target, size_t first, size_t count, void *elements) {
    atomic_fetch_add(&target->written, count);
    if (target->compressor)
        return compressor_put(target->compressor, first, count, elements);
    if (target->array->element == ELEMENT_F64)
        unify_nans(elements, count);
    const size_t width = element_size(target->array->element), size = count * width;
    const uint64_t offset = target->offset + first * width;
    if (!file_write_at(writer->descriptor, elements, size, offset))
        return false;
    flusher_note(writer->flusher, offset, size);
    return true;
}

/* A full disk, or a limit on the size of files, is best found before any work is done. */
static fg_status check_room(const Writer *writer, double bytes, Diagnostic *diagnostic) {
    struct statvfs disk;
    const bool known = fstatvfs(writer->descriptor, &disk) == 0 && disk.f_blocks > 0;
    const double room = known ? (double)disk.f_bavail * (double)disk.f_frsize : 0x1p62;
    if (bytes > room)
        return FAIL(diagnostic, "cannot write %s: it needs %.4g MB, and the disk has %.4g MB free",
                    writer->shown_path, bytes / 1e6, room / 1e6);
    if (ftruncate(writer->descriptor, (off_t)bytes) != 0)
        return fail_to_write(writer, diagnostic);
    return FG_OK;
}

static fg_status create_file(Writer *writer, double bytes, Arena *arena, Diagnostic *diagnostic) {
    unlink(writer->path);
    writer->descriptor = open(writer->path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (writer->descriptor < 0)
        return fail_to_write(writer, diagnostic);
    TRY(check_room(writer, bytes + METADATA_BYTES, diagnostic));

    /* netCDF readers need the order of creation. HDF5 1.8's format checksums its metadata. */
    const unsigned order = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
    const hid_t creation = hdf5_own(arena, H5Pcreate(H5P_FILE_CREATE));
    H5Pset_link_creation_order(creation, order);
    H5Pset_attr_creation_order(creation, order);
    H5Pset_obj_track_times(creation, false);
    const hid_t access = hdf5_file_access(arena);
    H5Pset_fapl_sec2(access);
    H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
    errno = 0;
    writer->file = H5Fcreate(writer->path, H5F_ACC_TRUNC, creation, access);
    if (writer->file < 0)
        return fail_to_write(writer, diagnostic);
    return FG_OK;
}

/* File systems that cannot reserve space do without. */
static bool reserve(const Writer *writer, double bytes) {
    if (bytes > 0 && fallocate(writer->descriptor, FALLOC_FL_KEEP_SIZE, 0, (off_t)bytes) != 0 &&
        (errno == ENOSPC || errno == EDQUOT))
        return false;
    errno = 0;
    return true;
}

static fg_status open_target(Target *target, Writer *writer, const Array *array,
                             Diagnostic *diagnostic) {
    target->array = array;
    if (array->element == ELEMENT_TEXT || array->count == 0) {
        target->written = array->count;
        return FG_OK;
    }
    if (array->chunking.elements == 0) {
        target->offset = H5Dget_offset(array->id);
        return target->offset == HADDR_UNDEF ? fail_to_write(writer, diagnostic) : FG_OK;
    }
    const char *scratch_path = string_format(writer->objects, "%s-scratch", writer->path);
    target->compressor = compressor_open(writer->objects, array, scratch_path, &writer->hdf5_lock);
    return target->compressor ? FG_OK : fail_to_write(writer, diagnostic);
}

static void fill_block(void *block, const Array *array, const Dimension *scale, const char *data,
                       size_t first, size_t count) {
    const size_t width = element_size(array->element);
    if (data)
        memcpy(block, data + first * width, count * width);
    else if (array->element == ELEMENT_I32)
        for (size_t i = 0; i < count; i++)
            ((int32_t *)block)[i] = (int32_t)(first + i);
    else
        for (size_t i = 0; i < count; i++)
            ((double *)block)[i] = dimension_value(scale, first + i);
}

/* Writes `data`, or else the numbers of a scale. */
static fg_status write_known(Writer *writer, Target *target, const Dimension *scale,
                             const void *data, const Reporter *reporter, Diagnostic *diagnostic) {
    const size_t total = target->array->count;
    void *block = NEW(writer->objects, double, size_min(total, BLOCK_ELEMENTS));
    for (size_t first = target->written; first < total; first += BLOCK_ELEMENTS) {
        if (first > 0 && !reporter_progress(reporter, (double)first, (double)total))
            return CANCEL(diagnostic, "stopped; run the same command to go on");
        const size_t count = size_min(total - first, BLOCK_ELEMENTS);
        fill_block(block, target->array, scale, data, first, count);
        if (!put(writer, target, first, count, block))
            return fail_to_write(writer, diagnostic);
    }
    return FG_OK;
}

fg_status writer_extend(Writer *writer, const Layout *layout, const Reporter *reporter,
                        Diagnostic *diagnostic) {
    const Schema existing = writer->schema;
    Schema *schema = &writer->schema;
    *schema = schema_plan(layout, writer->objects);
    const bool created = reserve(writer, schema->plain_bytes) &&
                         schema_create(schema, &existing, writer->file, layout, writer->objects);
    arena_defer(writer->objects, divert_if_unfinished, writer); /* before the datasets close */
    if (!created || H5Fflush(writer->file, H5F_SCOPE_LOCAL) < 0)
        return fail_to_write(writer, diagnostic);

    for (DimensionId id = existing.scale_count; id < schema->scale_count; id++) {
        Target scale = {0};
        TRY(open_target(&scale, writer, &schema->scales[id], diagnostic));
        TRY(write_known(writer, &scale, &layout->dimensions.items[id], NULL, reporter, diagnostic));
    }
    for (DatasetId id = existing.dataset_count; id < schema->dataset_count; id++) {
        const void *data = layout->datasets.items[id].data;
        PUSH(writer->objects, writer->datasets, (Target){0});
        TRY(open_target(&writer->datasets.items[id], writer, &schema->datasets[id], diagnostic));
        if (data)
            TRY(write_known(writer, &writer->datasets.items[id], NULL, data, reporter, diagnostic));
    }
    return FG_OK;
}

fg_status writer_open(Writer **opened, Arena *arena, const char *path, const char *shown_path,
                      const Layout *layout, const Reporter *reporter, Diagnostic *diagnostic) {
    hdf5_begin(arena);
    Writer *writer = *opened = NEW(arena, Writer, 1);
    *writer = (Writer){.objects = arena_child(arena),
                       .path = path,
                       .shown_path = shown_path,
                       .file = H5I_INVALID_HID,
                       .descriptor = -1,
                       .hdf5_lock = PTHREAD_MUTEX_INITIALIZER};
    arena_defer(arena, release, writer);
    const double bytes = schema_plan(layout, arena).plain_bytes;
    TRY(create_file(writer, bytes, writer->objects, diagnostic));
    writer->flusher = flusher_new(arena, writer->descriptor, (uint64_t)bytes);
    return writer_extend(writer, layout, reporter, diagnostic);
}

fg_status writer_put(Writer *writer, DatasetId dataset, size_t first, size_t count, void *elements,
                     Diagnostic *diagnostic) {
    Target *target = &writer->datasets.items[dataset];
    const Array *array = target->array;
    if (array->element == ELEMENT_TEXT || first > array->count || count > array->count - first)
        return FAIL(diagnostic, "internal error: %s has no room for %zu numbers at element %zu",
                    array->name, count, first);
    return put(writer, target, first, count, elements) ? FG_OK : fail_to_write(writer, diagnostic);
}

static fg_status flush_complete(const Writer *writer, Diagnostic *diagnostic) {
    for (DatasetId id = 0; id < writer->datasets.count; id++) {
        const Target *target = &writer->datasets.items[id];
        if (target->written != target->array->count)
            return FAIL(diagnostic, "internal error: %zu elements were put in %s, which has %zu",
                        (size_t)target->written, target->array->name, target->array->count);
    }
    errno = 0;
    return H5Fflush(writer->file, H5F_SCOPE_LOCAL) < 0 ? fail_to_write(writer, diagnostic) : FG_OK;
}

fg_status writer_read_back(Result **result, Writer *writer, Diagnostic *diagnostic) {
    TRY(flush_complete(writer, diagnostic));
    return result_open(result, writer->objects, writer->path, diagnostic);
}

fg_status writer_finish(Writer *writer, Diagnostic *diagnostic) {
    TRY(flush_complete(writer, diagnostic));
    writer->flushed = true;
    arena_free(writer->objects);
    writer->objects = NULL;
    if (!close_file(writer) || !flusher_finish(writer->flusher))
        return fail_to_write(writer, diagnostic);
    return FG_OK;
}
