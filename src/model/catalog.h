/* The models under models/, embedded at build time and sorted by name. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *name, *source;
} CatalogEntry;

extern const CatalogEntry catalog_entries[];
extern const size_t catalog_count;

/* NULL if there is no such model. */
const CatalogEntry *catalog_find(const char *name);
