#include "model/catalog.h"
#include "model/query.h"

#include <criterion/criterion.h>
#include <string.h>

Test(catalog, every_model_loads_with_a_title_and_a_legend) {
    Arena *arena = arena_new();
    cr_assert_geq(catalog_count, 38);
    for (size_t i = 0; i < catalog_count; i++) {
        const char *name = catalog_entries[i].name;
        Model *model;
        Diagnostic diagnostic;
        cr_assert_eq(model_load(&model, arena, name, NULL, &diagnostic), FG_OK, "%s",
                     diagnostic.message);
        cr_expect_str_neq(model->title, name);
        cr_expect_not_null(strstr(model->source, "\n# "), "%s", name);
        cr_expect(i == 0 || strcmp(catalog_entries[i - 1].name, name) < 0, "%s", name);
    }
    arena_free(arena);
}
