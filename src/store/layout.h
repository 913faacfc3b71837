/* What a result holds, described without reference to HDF5. */
#pragma once

#include "base/arena.h"
#include "base/grid.h"

enum { MAX_RANK = MAX_AXES + 4 };

typedef enum { ELEMENT_F64, ELEMENT_U8, ELEMENT_I32, ELEMENT_U32, ELEMENT_TEXT } Element;

typedef size_t DimensionId, DatasetId;

/* Its scale holds `labels`, or `values`, or what `coordinate` gives, or else 0, 1, 2... */
typedef struct {
    const char *name, *description;
    size_t size;
    bool swept; /* a grid axis; its name gets a trailing _ if anything else has that name */
    Spacing spacing;
    const char *const *labels;
    const double *values;
    double (*coordinate)(const void *context, size_t index);
    const void *context;
} Dimension;

typedef struct {
    const char *name, *description;
    Element element;
    size_t rank;
    DimensionId dimensions[MAX_RANK];
    const char *flag_meanings; /* for the values 0, 1, 2..., split by spaces; or NULL */
    const void
        *data; /* its whole content (`const char *` items for text), or NULL if tiles fill it */
} Dataset;

/* A root attribute: `text`, or `number` if that is NULL. */
typedef struct {
    const char *name, *text;
    double number;
} Attribute;

typedef struct {
    Arena *arena;
    LIST(Dimension) dimensions;
    LIST(Dataset) datasets;
    LIST(Attribute) attributes;
    const char *reserved_names; /* that no swept axis may take, split by spaces; or NULL */
} Layout;

DimensionId layout_dimension(Layout *layout, Dimension dimension);
DatasetId layout_dataset(Layout *layout, Dataset dataset);

/* Adds dataset[grid, ...]: the swept dimensions go in front of its own. */
DatasetId layout_grid_dataset(Layout *layout, Dataset dataset);

/* Adds a dataset for the caller to fill, and returns its content: NaN if it holds doubles, and else
 * zeros. */
void *layout_blank_dataset(Layout *layout, Dataset dataset);

/* The same, for one dimension and for two. */
void *layout_column(Layout *layout, DimensionId along, const char *name, const char *description,
                    Element element);
void *layout_matrix(Layout *layout, DimensionId rows, DimensionId columns, const char *name,
                    const char *description, Element element);

/* Adds a scalar dataset that holds `text`. */
void layout_text(Layout *layout, const char *name, const char *description, const char *text);

/* Replaces an earlier attribute of the same name. */
void layout_attribute(Layout *layout, Attribute attribute);

/* SIZE_MAX if there are more than that. */
size_t layout_element_count(const Layout *layout, DatasetId dataset);
size_t element_size(Element element);

/* The scale 1, 2, 3..., which needs no context. */
double coordinate_from_one(const void *context, size_t index);

/* An entry of a numeric scale. */
double dimension_value(const Dimension *dimension, size_t index);

const char *spacing_name(Spacing spacing);

/* Adds each axis as a swept dimension. The grid must outlive the layout. */
void layout_grid(Layout *layout, const Grid *grid);
