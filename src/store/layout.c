#include "store/layout.h"

#include "base/text.h"

#include <assert.h>
#include <math.h>

DimensionId layout_dimension(Layout *layout, Dimension dimension) {
    PUSH(layout->arena, layout->dimensions, dimension);
    return layout->dimensions.count - 1;
}

DatasetId layout_dataset(Layout *layout, Dataset dataset) {
    assert(dataset.rank <= MAX_RANK);
    for (size_t i = 0; i < dataset.rank; i++)
        assert(dataset.dimensions[i] < layout->dimensions.count);
    PUSH(layout->arena, layout->datasets, dataset);
    return layout->datasets.count - 1;
}

DatasetId layout_grid_dataset(Layout *layout, Dataset dataset) {
    Dataset whole = dataset;
    whole.rank = 0;
    for (DimensionId id = 0; id < layout->dimensions.count; id++)
        if (layout->dimensions.items[id].swept)
            whole.dimensions[whole.rank++] = id;
    assert(whole.rank + dataset.rank <= MAX_RANK);
    for (size_t i = 0; i < dataset.rank; i++)
        whole.dimensions[whole.rank++] = dataset.dimensions[i];
    return layout_dataset(layout, whole);
}

void *layout_blank_dataset(Layout *layout, Dataset dataset) {
    const DatasetId id = layout_dataset(layout, dataset);
    const size_t count = layout_element_count(layout, id);
    void *data = arena_alloc(layout->arena, count + 1, element_size(dataset.element));
    for (size_t i = 0; dataset.element == ELEMENT_F64 && i < count; i++)
        ((double *)data)[i] = NAN;
    layout->datasets.items[id].data = data;
    return data;
}

void *layout_column(Layout *layout, DimensionId along, const char *name, const char *description,
                    Element element) {
    return layout_blank_dataset(layout,
                                (Dataset){name, description, element, 1, .dimensions = {along}});
}

void *layout_matrix(Layout *layout, DimensionId rows, DimensionId columns, const char *name,
                    const char *description, Element element) {
    return layout_blank_dataset(
        layout, (Dataset){name, description, element, 2, .dimensions = {rows, columns}});
}

void layout_text(Layout *layout, const char *name, const char *description, const char *text) {
    const char **item = NEW(layout->arena, const char *, 1);
    *item = string_clone(layout->arena, text);
    layout_dataset(
        layout,
        (Dataset){.name = name, .description = description, .element = ELEMENT_TEXT, .data = item});
}

void layout_attribute(Layout *layout, Attribute attribute) {
    for (size_t i = 0; i < layout->attributes.count; i++)
        if (string_equal(layout->attributes.items[i].name, attribute.name)) {
            layout->attributes.items[i] = attribute;
            return;
        }
    PUSH(layout->arena, layout->attributes, attribute);
}

size_t layout_element_count(const Layout *layout, DatasetId dataset) {
    const Dataset *described = &layout->datasets.items[dataset];
    size_t count = 1;
    for (size_t i = 0; i < described->rank; i++)
        if (__builtin_mul_overflow(count, layout->dimensions.items[described->dimensions[i]].size,
                                   &count))
            count = SIZE_MAX;
    return count;
}

size_t element_size(Element element) {
    static const size_t sizes[] = {[ELEMENT_F64] = sizeof(double),
                                   [ELEMENT_U8] = sizeof(uint8_t),
                                   [ELEMENT_I32] = sizeof(int32_t),
                                   [ELEMENT_U32] = sizeof(uint32_t),
                                   [ELEMENT_TEXT] = sizeof(const char *)};
    return sizes[element];
}

double coordinate_from_one(const void *context, size_t index) {
    (void)context;
    return (double)index + 1;
}

double dimension_value(const Dimension *dimension, size_t index) {
    if (dimension->values)
        return dimension->values[index];
    return dimension->coordinate ? dimension->coordinate(dimension->context, index) : (double)index;
}

const char *spacing_name(Spacing spacing) {
    static const char *const names[] = {
        [SPACING_LINEAR] = "linear", [SPACING_LOG] = "log", [SPACING_LIST] = "list"};
    return names[spacing];
}

void layout_grid(Layout *layout, const Grid *grid) {
    for (const Axis *axis = grid->axes; axis < grid->axes + grid->axis_count; axis++)
        layout_dimension(layout, (Dimension){.name = axis->name,
                                             .size = axis->count,
                                             .swept = true,
                                             .spacing = axis->spacing,
                                             .coordinate = axis_coordinate,
                                             .context = axis});
}
