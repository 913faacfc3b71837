#include "base/text.h"

#include <criterion/criterion.h>
#include <stdint.h>

Test(text, splits_outside_brackets_only) {
    Arena *arena = arena_new();
    const StringList parts = string_split(arena, " 1, max(2,3) ,", ',');
    cr_assert_eq(parts.count, 3);
    cr_expect_str_eq(parts.items[0], "1");
    cr_expect_str_eq(parts.items[1], "max(2,3)");
    cr_expect_str_eq(parts.items[2], "");
    arena_free(arena);
}

Test(text, suggests_only_near_words) {
    const char *const words[] = {"transient", "time", "threads"};
    cr_expect_str_eq(string_nearest("trasnient", words, 3), "transient");
    cr_expect_null(string_nearest("bins", words, 3));
}

Test(text, numbers_are_short_and_exact) {
    cr_expect_str_eq(number_text(0.1).chars, "0.1");
    cr_expect_str_eq(number_text(0.1 + 0.2).chars, "0.30000000000000004");
}

static fg_status exhaust(void *arena) {
    arena_alloc(arena_child(arena), SIZE_MAX / 2, 4);
    return FG_OK;
}

Test(arena, running_out_of_memory_is_a_failure) {
    Arena *arena = arena_new();
    Diagnostic diagnostic;
    cr_expect_eq(arena_guard(arena, exhaust, arena, &diagnostic), FG_FAILED);
    cr_expect_str_eq(diagnostic.message, "out of memory");
    arena_free(arena);
}
