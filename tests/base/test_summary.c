#include "base/summary.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(summary, .init = scratch_open, .fini = scratch_close);

static Summary *example(void) {
    Summary *summary = summary_new(scratch_arena);
    summary_text(summary, "model", "%s", "R\xf6ssler \"1\"\n\x1b[2J\\");
    summary_count(summary, "grid_points", 12);
    summary_number(summary, "third", 1.0 / 3, 3);
    SummaryTable *table = summary_table(summary, "rows", (const char *[]){"name", "the_value"}, 2);
    table_text(table, "λ");
    table_number(table, -INFINITY, 3);
    table_text(table, "longer");
    table_number(table, NAN, 3);
    summary_warn(summary, "%d escaped", 2);
    return summary;
}

Test(summary, text_is_aligned_and_cannot_steer_a_terminal) {
    cr_expect_str_eq(summary_as_text(example()), "model        Rössler \"1\"\n"
                                                 "             ?[2J\\\n"
                                                 "grid points  12\n"
                                                 "third        0.333\n"
                                                 "\n"
                                                 "rows\n"
                                                 "  name    the value\n"
                                                 "  λ            -inf\n"
                                                 "  longer          -\n");
}

Test(summary, json_is_valid_and_exact) {
    const char *json = summary_as_json(example());
    scratch_write(scratch_path("summary.json"), json, strlen(json));
    scratch_python("import json\n"
                   "assert json.load(open('summary.json', encoding='utf-8')) == {\n"
                   "  'model': 'R\\xf6ssler \"1\"\\n\\x1b[2J\\\\', 'grid_points': 12,\n"
                   "  'third': 1/3, 'warnings': ['2 escaped'],\n"
                   "  'rows': [{'name': '\\u03bb', 'the_value': '-inf'},\n"
                   "           {'name': 'longer', 'the_value': None}]}");
}
