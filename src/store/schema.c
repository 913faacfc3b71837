#include "store/schema.h"

#include "base/decode.h"
#include "feigen/job.h"

#include <hdf5_hl.h>
#include <math.h>
#include <string.h>

enum { CHUNK_ELEMENTS = 1 << 17, MIN_COMPRESSED_ELEMENTS = 1 << 19 };

/* Flags and periods come in long runs, and shrink a hundredfold for little work. Doubles and
 * histograms take about as long to deflate as to compute, so they are stored as they are. */
static bool compression_pays(const Array *array) {
    return (array->element == ELEMENT_U8 || array->element == ELEMENT_I32) &&
           array->count >= MIN_COMPRESSED_ELEMENTS;
}

static Chunking choose_chunks(const Array *array) {
    size_t split = array->rank - 1, row = 1;
    for (; split > 0 && array->sizes[split] <= CHUNK_ELEMENTS / row; split--)
        row *= array->sizes[split];
    const size_t size = array->sizes[split];
    const size_t rows = size_min(CHUNK_ELEMENTS / row, size);
    return (Chunking){split, rows, rows * row, size * row};
}

static bool name_is_taken(const char *name, DimensionId by_other_than, const Array *scales,
                          const Layout *layout, Arena *arena) {
    for (DimensionId id = 0; id < layout->dimensions.count; id++)
        if (id != by_other_than && string_equal(scales[id].name, name))
            return true;
    for (DatasetId id = 0; id < layout->datasets.count; id++)
        if (string_equal(layout->datasets.items[id].name, name))
            return true;
    return layout->reserved_names && strstr(string_format(arena, " %s ", layout->reserved_names),
                                            string_format(arena, " %s ", name));
}

static Element scale_element(const Dimension *dimension) {
    if (dimension->labels)
        return ELEMENT_TEXT;
    const bool counts = !dimension->values && !dimension->coordinate;
    return counts && dimension->size <= INT32_MAX ? ELEMENT_I32 : ELEMENT_F64;
}

static double plain_bytes(const Array *array) {
    const double bytes = (double)array->count * (double)element_size(array->element);
    return array->chunking.elements > 0 ? 0 : bytes;
}

Schema schema_plan(const Layout *layout, Arena *arena) {
    Schema plan = {NEW(arena, Array, layout->dimensions.count),
                   NEW(arena, Array, layout->datasets.count), layout->dimensions.count,
                   layout->datasets.count, 0};
    const Dimension *dimensions = layout->dimensions.items;
    for (DimensionId id = 0; id < layout->dimensions.count; id++) {
        plan.scales[id] = (Array){.name = dimensions[id].name,
                                  .element = scale_element(&dimensions[id]),
                                  .rank = 1,
                                  .count = dimensions[id].size,
                                  .sizes = {dimensions[id].size}};
        plan.plain_bytes += plain_bytes(&plan.scales[id]);
    }
    for (DimensionId id = 0; id < layout->dimensions.count; id++)
        while (dimensions[id].swept &&
               name_is_taken(plan.scales[id].name, id, plan.scales, layout, arena))
            plan.scales[id].name = string_format(arena, "%s_", plan.scales[id].name);
    for (DatasetId id = 0; id < layout->datasets.count; id++) {
        const Dataset *dataset = &layout->datasets.items[id];
        Array *array = &plan.datasets[id];
        *array = (Array){.name = dataset->name,
                         .element = dataset->element,
                         .rank = dataset->rank,
                         .count = layout_element_count(layout, id)};
        for (size_t i = 0; i < dataset->rank; i++)
            array->sizes[i] = dimensions[dataset->dimensions[i]].size;
        if (compression_pays(array))
            array->chunking = choose_chunks(array);
        plan.plain_bytes += plain_bytes(array);
    }
    return plan;
}

/* A scalar unless `count` is given. */
static bool set_attribute(hid_t owner, const char *name, Element element, const hsize_t *count,
                          const void *values, Arena *arena) {
    const hid_t type = hdf5_type(arena, element);
    const hid_t space = hdf5_own(arena, H5Screate_simple(count ? 1 : 0, count, NULL));
    const hid_t attribute = H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = H5Awrite(attribute, type, values) >= 0;
    return H5Aclose(attribute) >= 0 && written;
}

/* Missing or empty text makes no attribute. */
static bool set_text(hid_t owner, const char *name, const char *text, Arena *arena) {
    if (!text || !*text)
        return true;
    const char *valid = utf8_repair(arena, text);
    return set_attribute(owner, name, ELEMENT_TEXT, NULL, &valid, arena);
}

/* The CF convention wants the values in the dataset's own type. */
static bool set_flags(const Array *array, const char *meanings, Arena *arena) {
    const hsize_t count = string_split(arena, meanings, ' ').count;
    double *values = NEW(arena, double, count);
    for (size_t i = 0; i < count; i++)
        values[i] = (double)i;
    return H5Tconvert(H5T_NATIVE_DOUBLE, hdf5_type(arena, array->element), count, values, NULL,
                      H5P_DEFAULT) >= 0 &&
           set_attribute(array->id, "flag_values", array->element, &count, values, arena) &&
           set_text(array->id, ATTRIBUTE_FLAG_MEANINGS, meanings, arena);
}

static hid_t storage_of(const Array *array, Arena *arena) {
    const hid_t storage = hdf5_own(arena, H5Pcreate(H5P_DATASET_CREATE));
    H5Pset_obj_track_times(storage, false);
    const Chunking *chunking = &array->chunking;
    if (chunking->elements > 0) {
        hsize_t shape[MAX_RANK];
        for (size_t i = 0; i < array->rank; i++)
            shape[i] = i < chunking->split ? 1 : array->sizes[i];
        shape[chunking->split] = chunking->rows;
        H5Pset_chunk(storage, (int)array->rank, shape);
        H5Pset_shuffle(storage);
        H5Pset_deflate(storage, 1);
    } else if (array->element != ELEMENT_TEXT) {
        /* With its place fixed now, any thread can fill it without HDF5. */
        H5Pset_alloc_time(storage, H5D_ALLOC_TIME_EARLY);
        H5Pset_fill_time(storage, H5D_FILL_TIME_NEVER);
    }
    return storage;
}

static bool create_array(Array *array, hid_t file, const char *description,
                         const char *const *strings, Arena *arena) {
    const hid_t type = hdf5_type(arena, array->element);
    const hid_t space = hdf5_own(arena, H5Screate_simple((int)array->rank, array->sizes, NULL));
    array->id = hdf5_own(arena, H5Dcreate2(file, array->name, type, space, H5P_DEFAULT,
                                           storage_of(array, arena), H5P_DEFAULT));
    if (array->id < 0 || !set_text(array->id, ATTRIBUTE_DESCRIPTION, description, arena))
        return false;
    if (array->element != ELEMENT_TEXT || array->count == 0)
        return true;
    const char **valid = NEW(arena, const char *, array->count);
    for (size_t i = 0; i < array->count; i++)
        valid[i] = utf8_repair(arena, strings && strings[i] ? strings[i] : "");
    return H5Dwrite(array->id, type, H5S_ALL, H5S_ALL, hdf5_text_transfer(arena), valid) >= 0;
}

static bool create_scale(Array *scale, hid_t file, const Dimension *dimension, Arena *arena) {
    if (!create_array(scale, file, dimension->description, dimension->labels, arena) ||
        H5DSset_scale(scale->id, scale->name) < 0)
        return false;
    return !dimension->swept ||
           (set_text(scale->id, ATTRIBUTE_SWEPT, dimension->name, arena) &&
            set_text(scale->id, ATTRIBUTE_SPACING, spacing_name(dimension->spacing), arena));
}

static bool create_dataset(Array *array, hid_t file, const Dataset *dataset, const Array *scales,
                           Arena *arena) {
    if (!create_array(array, file, dataset->description, dataset->data, arena))
        return false;
    Text names = text_new(arena);
    for (unsigned i = 0; i < dataset->rank; i++) {
        const Array *scale = &scales[dataset->dimensions[i]];
        text_add_item(&names, " ", scale->name);
        if (H5DSattach_scale(array->id, scale->id, i) < 0 ||
            H5DSset_label(array->id, i, scale->name) < 0)
            return false;
    }
    return set_text(array->id, ATTRIBUTE_DIMENSIONS, names.chars, arena) &&
           (!dataset->flag_meanings || set_flags(array, dataset->flag_meanings, arena));
}

static bool describe_root(hid_t file, const Layout *layout, const Array *scales, Arena *arena) {
    Text grid = text_new(arena);
    for (DimensionId id = 0; id < layout->dimensions.count; id++)
        if (layout->dimensions.items[id].swept)
            text_add_item(&grid, " ", scales[id].name);
    const int32_t format = FORMAT_VERSION;
    return set_attribute(file, ATTRIBUTE_FORMAT, ELEMENT_I32, NULL, &format, arena) &&
           set_text(file, ATTRIBUTE_VERSION, fg_version(), arena) &&
           set_text(file, ATTRIBUTE_GRID, grid.chars, arena);
}

bool schema_create(Schema *schema, const Schema *existing, hid_t file, const Layout *layout,
                   Arena *arena) {
    bool sound = existing->dataset_count > 0 || describe_root(file, layout, schema->scales, arena);
    for (size_t i = 0; sound && i < layout->attributes.count; i++) {
        const Attribute *attribute = &layout->attributes.items[i];
        const double number = isnan(attribute->number) ? (double)NAN : attribute->number;
        sound = attribute->text
                    ? set_text(file, attribute->name, attribute->text, arena)
                    : set_attribute(file, attribute->name, ELEMENT_F64, NULL, &number, arena);
    }
    for (DimensionId id = 0; id < existing->scale_count; id++)
        schema->scales[id] = existing->scales[id];
    for (DimensionId id = existing->scale_count; sound && id < layout->dimensions.count; id++)
        sound = create_scale(&schema->scales[id], file, &layout->dimensions.items[id], arena);
    for (DatasetId id = existing->dataset_count; sound && id < layout->datasets.count; id++)
        sound = create_dataset(&schema->datasets[id], file, &layout->datasets.items[id],
                               schema->scales, arena);
    return sound;
}
