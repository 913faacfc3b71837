#include "store/reader.h"

#include "base/clock.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

enum { WIDENED_AT_ONCE = 1024 };

static const double REPORT_SECONDS = 0.2;

void result_watch(Result *result, const Reporter *reporter) {
    result->reporter = reporter;
    result->next_report = NEW(result->arena, double, 1);
    *result->next_report = clock_seconds() + REPORT_SECONDS;
}

static fg_status poll_reporter(const Result *result, Diagnostic *diagnostic) {
    if (!result->next_report || clock_seconds() < *result->next_report)
        return FG_OK;
    *result->next_report = clock_seconds() + REPORT_SECONDS;
    if (reporter_poll(result->reporter))
        return FG_OK;
    return CANCEL(diagnostic, "stopped");
}

const ResultGrid *result_grid(const Result *result) {
    return &result->grid;
}

const char *result_path(const Result *result) {
    return result->path;
}

const ResultDataset *result_datasets(const Result *result, size_t *count) {
    *count = result->datasets.count;
    return result->datasets.items;
}

const ResultDataset *result_find(const Result *result, const char *name) {
    for (size_t i = 0; i < result->datasets.count; i++)
        if (string_equal(result->datasets.items[i].name, name))
            return &result->datasets.items[i];
    return NULL;
}

bool result_is_scale(const ResultDataset *dataset) {
    return dataset->rank == 1 && string_equal(dataset->dimensions[0], dataset->name);
}

static fg_status require(const ResultDataset **dataset, const Result *result, const char *name,
                         Diagnostic *diagnostic) {
    *dataset = result_find(result, name);
    return *dataset ? FG_OK : REFUSE(diagnostic, "%s has no dataset '%s'", result->path, name);
}

static fg_status require_kind(const ResultDataset **dataset, const Result *result, const char *name,
                              bool text, Diagnostic *diagnostic) {
    TRY(require(dataset, result, name, diagnostic));
    if (((*dataset)->element == ELEMENT_TEXT) != text)
        return REFUSE(diagnostic, "%s is damaged: '%s' does not hold %s", result->path, name,
                      text ? "text" : "numbers");
    return FG_OK;
}

static fg_status refuse_unreadable(const Result *result, const char *name, Diagnostic *diagnostic) {
    return REFUSE(diagnostic, "%s is damaged: '%s' cannot be read", result->path, name);
}

static hid_t id_of(const Result *result, const ResultDataset *dataset) {
    return result->ids.items[dataset - result->datasets.items];
}

fg_status result_grid_dataset(const ResultDataset **dataset, const Result *result, const char *name,
                              size_t inner_rank, Diagnostic *diagnostic) {
    TRY(require(dataset, result, name, diagnostic));
    bool fits = (*dataset)->rank == result->grid.axis_count + inner_rank;
    for (size_t i = 0; fits && i < result->grid.axis_count; i++)
        fits = string_equal((*dataset)->dimensions[i], result->grid.axes[i].name);
    return fits ? FG_OK
                : REFUSE(diagnostic, "%s is damaged: '%s' has the wrong shape", result->path, name);
}

/* Reads the largest box that starts at element `first` and is a run of at most `limit` elements.
 * Returns its size, or 0 on failure. */
static size_t read_box(void *out, hid_t id, hid_t type, const ResultDataset *dataset, size_t first,
                       size_t limit) {
    hsize_t start[MAX_RANK], shape[MAX_RANK];
    size_t size = 1;
    bool inner_whole = true;
    for (size_t i = dataset->rank; i-- > 0; first /= dataset->sizes[i]) {
        start[i] = first % dataset->sizes[i];
        const size_t left = dataset->sizes[i] - start[i], fitting = limit / size;
        shape[i] = !inner_whole ? 1 : size_min(left, fitting);
        inner_whole = inner_whole && shape[i] == dataset->sizes[i];
        size *= shape[i];
    }
    const hid_t in_file = H5Dget_space(id);
    const hid_t in_memory = H5Screate_simple((int)dataset->rank, shape, NULL);
    const bool read = (dataset->rank == 0 || H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start,
                                                                 NULL, shape, NULL) >= 0) &&
                      H5Dread(id, type, in_memory, in_file, H5P_DEFAULT, out) >= 0;
    H5Sclose(in_memory);
    H5Sclose(in_file);
    return read ? size : 0;
}

/* Turns integers at the end of `values` into doubles, many times faster than HDF5 does. */
static void widen(double *values, const char *integers, Element element, size_t count) {
    union {
        uint8_t u8[WIDENED_AT_ONCE];
        int32_t i32[WIDENED_AT_ONCE];
        uint32_t u32[WIDENED_AT_ONCE];
    } block;
    const size_t width = element_size(element);
    for (size_t first = 0; first < count; first += WIDENED_AT_ONCE) {
        const size_t size = size_min(count - first, WIDENED_AT_ONCE);
        memcpy(&block, integers + first * width, size * width);
        for (size_t i = 0; i < size; i++)
            values[first + i] = element == ELEMENT_U8    ? (double)block.u8[i]
                                : element == ELEMENT_I32 ? (double)block.i32[i]
                                                         : (double)block.u32[i];
    }
}

fg_status result_read(double *values, const Result *result, const char *name, size_t first,
                      size_t count, Diagnostic *diagnostic) {
    const ResultDataset *dataset;
    TRY(require_kind(&dataset, result, name, false, diagnostic));
    if (first > dataset->count || count > dataset->count - first)
        return REFUSE(diagnostic, "%s is damaged: '%s' is too short", result->path, name);
    if (count == 0)
        return FG_OK;
    TRY(poll_reporter(result, diagnostic));
    const hid_t type = hdf5_type(result->arena, dataset->element);
    const size_t width = element_size(dataset->element);
    char *stored = (char *)values + count * (sizeof(double) - width);
    for (size_t done = 0, size; done < count; done += size) {
        size = read_box(stored + done * width, id_of(result, dataset), type, dataset, first + done,
                        count - done);
        if (size == 0)
            return refuse_unreadable(result, name, diagnostic);
    }
    if (dataset->element != ELEMENT_F64)
        widen(values, stored, dataset->element, count);
    return FG_OK;
}

fg_status result_numbers(double **values, size_t *count, const Result *result, const char *name,
                         Diagnostic *diagnostic) {
    const ResultDataset *dataset;
    TRY(require_kind(&dataset, result, name, false, diagnostic));
    *values = NEW(result->arena, double, dataset->count);
    if (count)
        *count = dataset->count;
    return result_read(*values, result, name, 0, dataset->count, diagnostic);
}

/* Moves a string that HDF5 allocated into the arena. */
static const char *adopt(Arena *arena, char *string) {
    const char *copy = string ? string_clone(arena, string) : "";
    H5free_memory(string);
    return copy;
}

fg_status result_strings(const char ***strings, size_t *count, const Result *result,
                         const char *name, Diagnostic *diagnostic) {
    const ResultDataset *dataset;
    TRY(require_kind(&dataset, result, name, true, diagnostic));
    const hid_t id = id_of(result, dataset), type = hdf5_own(result->arena, H5Dget_type(id));
    char **stored = NEW(result->arena, char *, dataset->count);
    if (H5Dread(id, type, H5S_ALL, H5S_ALL, hdf5_text_transfer(result->arena), stored) < 0)
        return refuse_unreadable(result, name, diagnostic);
    /* A caller that expects a scalar may read the first string without looking at the count. */
    *strings = NEW(result->arena, const char *, dataset->count + 1);
    (*strings)[0] = "";
    for (size_t i = 0; i < dataset->count; i++)
        (*strings)[i] = adopt(result->arena, stored[i]);
    if (count)
        *count = dataset->count;
    return FG_OK;
}

static hid_t open_single_attribute(Arena *arena, hid_t owner, const char *name) {
    if (H5Aexists(owner, name) <= 0)
        return H5I_INVALID_HID;
    const hid_t attribute = hdf5_own(arena, H5Aopen(owner, name, H5P_DEFAULT));
    const hid_t space = hdf5_own(arena, H5Aget_space(attribute));
    return H5Sget_simple_extent_npoints(space) == 1 ? attribute : H5I_INVALID_HID;
}

const char *read_text_attribute(Arena *arena, hid_t owner, const char *name) {
    Arena *scratch = arena_child(arena);
    const hid_t attribute = open_single_attribute(scratch, owner, name);
    const hid_t type = attribute < 0 ? attribute : hdf5_own(scratch, H5Aget_type(attribute));
    char *stored = NULL;
    const bool read =
        type >= 0 && H5Tis_variable_str(type) > 0 && H5Aread(attribute, type, &stored) >= 0;
    arena_free(scratch);
    return read ? adopt(arena, stored) : NULL;
}

double read_number_attribute(Arena *arena, hid_t owner, const char *name) {
    Arena *scratch = arena_child(arena);
    const hid_t attribute = open_single_attribute(scratch, owner, name);
    double value;
    if (attribute < 0 || H5Aread(attribute, H5T_NATIVE_DOUBLE, &value) < 0)
        value = NAN;
    arena_free(scratch);
    return value;
}

const char *result_text_attribute(const Result *result, const char *name) {
    return read_text_attribute(result->arena, result->file, name);
}

double result_number_attribute(const Result *result, const char *name) {
    return read_number_attribute(result->arena, result->file, name);
}

const char *result_text_or(const Result *result, const char *name, const char *otherwise) {
    const char *text = result_text_attribute(result, name);
    return text ? text : otherwise;
}
