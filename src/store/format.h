/* What the writer and the reader of result files share. Private to the store. */
#pragma once

#include "store/layout.h"

#include <hdf5.h>

enum { FORMAT_VERSION = 1 };

/* Attributes of the root group. The grid is a list of scales, split by spaces. */
#define ATTRIBUTE_FORMAT "feigen_format"
#define ATTRIBUTE_VERSION "feigen_version"
#define ATTRIBUTE_GRID "feigen_grid"
/* Attributes of datasets. */
#define ATTRIBUTE_DIMENSIONS "feigen_dimensions"
#define ATTRIBUTE_DESCRIPTION "long_name"
#define ATTRIBUTE_FLAG_MEANINGS "flag_meanings"
#define ATTRIBUTE_SWEPT "swept"
#define ATTRIBUTE_SPACING "spacing"

/* Sets HDF5 up and keeps it from printing errors until the arena is freed. */
void hdf5_begin(Arena *arena);

/* Closes any kind of identifier with the arena, and returns it. Failures pass through. */
hid_t hdf5_own(Arena *arena, hid_t id);

/* File access without HDF5's locks, which fail on some network mounts. They guard nothing here:
 * a file is written under a private name, and never changes once it is in place. */
hid_t hdf5_file_access(Arena *arena);

/* The type of an element in memory. */
hid_t hdf5_type(Arena *arena, Element element);

/* Transfer properties for text. By default HDF5 would clear megabytes of buffers for it. */
hid_t hdf5_text_transfer(Arena *arena);
