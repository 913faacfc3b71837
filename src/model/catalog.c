#include "model/catalog.h"

#include "base/text.h"

const CatalogEntry *catalog_find(const char *name) {
    for (size_t i = 0; i < catalog_count; i++)
        if (string_equal(catalog_entries[i].name, name))
            return &catalog_entries[i];
    return NULL;
}
