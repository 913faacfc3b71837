#include "store/reader.h"

#include "base/text.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CHUNK_CACHE_BYTES = 2 << 20, CHUNK_CACHE_SLOTS = 521, MAX_NAME = 1024 };

static bool element_of(Element *element, hid_t type) {
    const size_t size = H5Tget_size(type);
    switch (H5Tget_class(type)) {
    case H5T_FLOAT: *element = ELEMENT_F64; return true;
    case H5T_STRING: *element = ELEMENT_TEXT; return H5Tis_variable_str(type) > 0;
    case H5T_INTEGER:
        if (H5Tget_sign(type) == H5T_SGN_NONE)
            *element = size == 1 ? ELEMENT_U8 : size <= 4 ? ELEMENT_U32 : ELEMENT_F64;
        else
            *element = size <= 4 ? ELEMENT_I32 : ELEMENT_F64;
        return true;
    default: return false;
    }
}

static bool read_shape(ResultDataset *dataset, hid_t space) {
    const int rank = H5Sget_simple_extent_ndims(space);
    hsize_t sizes[MAX_RANK];
    if (rank < 0 || rank > MAX_RANK || H5Sget_simple_extent_type(space) == H5S_NULL ||
        H5Sget_simple_extent_dims(space, sizes, NULL) < 0)
        return false;
    dataset->rank = (size_t)rank;
    dataset->count = 1;
    for (size_t i = 0; i < dataset->rank; i++) {
        dataset->sizes[i] = sizes[i];
        if (__builtin_mul_overflow(dataset->count, sizes[i], &dataset->count))
            return false;
    }
    return true;
}

/* A shape may promise any amount of data. Only what the file itself holds is believed. */
static bool is_stored(const ResultDataset *dataset, hid_t id, Arena *arena) {
    enum { BEST_DEFLATE_RATIO = 1032 };
    const hid_t storage = hdf5_own(arena, H5Dget_create_plist(id));
    if (H5Pget_layout(storage) == H5D_VIRTUAL || H5Pget_external_count(storage) != 0)
        return false;
    const size_t ratio = H5Pget_nfilters(storage) > 0 ? BEST_DEFLATE_RATIO : 1;
    return dataset->count == 0 || (dataset->count - 1) / ratio < H5Dget_storage_size(id);
}

static bool name_dimensions(ResultDataset *dataset, hid_t id, Arena *arena) {
    const char *names = read_text_attribute(arena, id, ATTRIBUTE_DIMENSIONS);
    if (!names) {
        dataset->dimensions[0] = dataset->rank == 1 ? dataset->name : NULL;
        return dataset->rank <= 1;
    }
    const StringList words = string_split(arena, names, ' ');
    for (size_t i = 0; i < words.count && i < dataset->rank; i++)
        dataset->dimensions[i] = words.items[i];
    return words.count == dataset->rank;
}

/* Passes over what feigen cannot have written, such as a group that a user has added. */
static bool add_object(Result *result, const char *name, hid_t access) {
    Arena *arena = result->arena;
    H5L_info_t link;
    if (H5Lget_info(result->file, name, &link, H5P_DEFAULT) < 0)
        return false;
    if (link.type != H5L_TYPE_HARD)
        return true;
    const hid_t id = hdf5_own(arena, H5Oopen(result->file, name, access));
    if (id < 0 || H5Iget_type(id) != H5I_DATASET)
        return id >= 0;
    ResultDataset dataset = {.name = string_clone(arena, name)};
    if (element_of(&dataset.element, hdf5_own(arena, H5Dget_type(id))) &&
        read_shape(&dataset, hdf5_own(arena, H5Dget_space(id))) && is_stored(&dataset, id, arena) &&
        name_dimensions(&dataset, id, arena)) {
        dataset.description = read_text_attribute(arena, id, ATTRIBUTE_DESCRIPTION);
        dataset.flag_meanings = read_text_attribute(arena, id, ATTRIBUTE_FLAG_MEANINGS);
        PUSH(arena, result->datasets, dataset);
        PUSH(arena, result->ids, id);
    }
    return true;
}

static bool list_datasets(Result *result) {
    H5G_info_t root;
    if (H5Gget_info(result->file, &root) < 0)
        return false;
    const hid_t access = hdf5_own(result->arena, H5Pcreate(H5P_DATASET_ACCESS));
    H5Pset_chunk_cache(access, CHUNK_CACHE_SLOTS, CHUNK_CACHE_BYTES, 1);
    /* A copy made by another tool may have lost the order of creation. */
    const H5_index_t order = root.max_corder > 0 ? H5_INDEX_CRT_ORDER : H5_INDEX_NAME;
    for (hsize_t i = 0; i < root.nlinks; i++) {
        char name[MAX_NAME];
        if (H5Lget_name_by_idx(result->file, ".", order, H5_ITER_INC, i, name, sizeof name,
                               H5P_DEFAULT) < 0 ||
            !add_object(result, name, access))
            return false;
    }
    return true;
}

static const ResultDataset *find_scale(const Result *result, const char *name) {
    const ResultDataset *scale = result_find(result, name);
    return scale && result_is_scale(scale) ? scale : NULL;
}

static bool scales_fit(const Result *result) {
    for (size_t i = 0; i < result->datasets.count; i++) {
        const ResultDataset *dataset = &result->datasets.items[i];
        for (size_t d = 0; d < dataset->rank; d++) {
            const ResultDataset *scale = find_scale(result, dataset->dimensions[d]);
            if (!scale || scale->count != dataset->sizes[d])
                return false;
        }
    }
    return true;
}

static bool read_grid(Result *result) {
    Arena *arena = result->arena;
    ResultGrid *grid = &result->grid;
    const char *names = read_text_attribute(arena, result->file, ATTRIBUTE_GRID);
    const StringList words = names ? string_split(arena, names, ' ') : (StringList){0};
    grid->points = 1;
    for (size_t i = 0; i < words.count; i++) {
        const ResultDataset *scale = find_scale(result, words.items[i]);
        if (i == MAX_AXES || !scale ||
            __builtin_mul_overflow(grid->points, scale->count, &grid->points))
            return false;
        const hid_t id = result->ids.items[scale - result->datasets.items];
        const char *label = read_text_attribute(arena, id, ATTRIBUTE_SWEPT);
        const char *spacing_text = read_text_attribute(arena, id, ATTRIBUTE_SPACING);
        if (!label || !spacing_text)
            return false;
        Spacing spacing = SPACING_LINEAR;
        while (spacing < SPACING_LIST && !string_equal(spacing_text, spacing_name(spacing)))
            spacing++;
        grid->axes[grid->axis_count++] = (ResultAxis){scale->name, label, scale->count, spacing};
    }
    return true;
}

static fg_status open_file(Result *result, Diagnostic *diagnostic) {
    const char *path = result->path;
    struct stat status;
    if (stat(path, &status) != 0 || access(path, R_OK) != 0)
        return REFUSE(diagnostic, "cannot read %s: %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return REFUSE(diagnostic, "%s is not a feigen result: it is not a regular file", path);
    hdf5_begin(result->arena);
    result->file =
        hdf5_own(result->arena, H5Fopen(path, H5F_ACC_RDONLY, hdf5_file_access(result->arena)));
    if (result->file < 0)
        return H5Fis_hdf5(path) > 0
                   ? REFUSE(diagnostic, "%s is truncated or damaged", path)
                   : REFUSE(diagnostic, "%s is not a feigen result: it is not an HDF5 file", path);
    if (isnan(result_number_attribute(result, ATTRIBUTE_FORMAT)))
        return REFUSE(diagnostic, "%s is not a feigen result: it has no %s attribute", path,
                      ATTRIBUTE_FORMAT);
    return FG_OK;
}

bool result_recognised(Arena *arena, const char *path) {
    Result result = {.arena = arena_child(arena), .path = path};
    Diagnostic ignored;
    const bool recognised = open_file(&result, &ignored) == FG_OK;
    arena_free(result.arena);
    return recognised;
}

fg_status result_open(Result **opened, Arena *arena, const char *path, Diagnostic *diagnostic) {
    Result *result = NEW(arena, Result, 1);
    result->arena = arena;
    result->path = string_clone(arena, path);
    TRY(open_file(result, diagnostic));
    const double format = result_number_attribute(result, ATTRIBUTE_FORMAT);
    if (format != FORMAT_VERSION)
        return REFUSE(diagnostic, "%s has format %g, and this version of feigen reads format %d",
                      path, format, FORMAT_VERSION);
    if (!list_datasets(result))
        return REFUSE(diagnostic, "%s is truncated or damaged", path);
    if (!scales_fit(result) || !read_grid(result))
        return REFUSE(diagnostic, "%s is damaged: its datasets do not match its axes", path);
    *opened = result;
    return FG_OK;
}
