/* Models as people save, paste and name them. */
#include "support/reading.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

TestSuite(model_files, .init = reading_begin, .fini = reading_end);

Test(model_files, pasted_formulas_and_greek_names) {
    Model *model = loaded("par\u00a0α=2,\tΣ=3, µ=4, débit=5\n“ a remark\n"
                          "θ’ = −α × σ + μ · θ² – débit ÷ 10⁻¹\nx₁′ = 𝑥₁ ≤ π\ninit Θ=2");
    cr_expect_eq(rule_of(model, "θ"), -2 * 3 + 4 * 4 - 5 / (1 / 10.0));
    cr_expect_eq(rule_of(model, "X1"), 1);
    cr_expect_str_eq(model_fold_name(reading_arena(), "\u00a0Ω₂ "), "ω2");
}

Test(model_files, the_stored_source_reads_as_the_same_model) {
    Model *model;
    Diagnostic diagnostic;
    cr_assert_eq(model_parse_inline(&model, reading_arena(),
                                    "x(t+1)=r*x; par r=2;init x=3;#: title Twice", NULL,
                                    &diagnostic),
                 FG_OK);
    cr_expect_str_eq(model->name, "model");
    Model *again = loaded(model->source);
    cr_expect_eq(rule_of(again, "x"), 6);
    cr_expect_str_eq(again->title, "Twice");
    cr_expect_str_eq(again->source, model->source);
}

Test(model_files, a_notepad_file_with_an_awkward_path) {
    static const char bytes[] = "#: title R\xe9sum\xe9\r\nx\x92=\x96"
                                "2 # \x93ok\x94\rdone\x1a";
    char folder[] = "/tmp/feigen-XXXXXX";
    cr_assert_not_null(mkdtemp(folder));
    const char *path = string_format(reading_arena(), "%s/mon modèle v1.2.ode", folder);
    FILE *file = fopen(path, "wb");
    cr_assert_not_null(file);
    fputs(bytes, file);
    fclose(file);
    Model *model;
    Diagnostic diagnostic;
    const fg_status status = model_load(&model, reading_arena(), path, NULL, &diagnostic);
    unlink(path);
    rmdir(folder);
    cr_assert_eq(status, FG_OK, "%s", diagnostic.message);
    cr_expect_str_eq(model->name, "mon modèle v1.2");
    cr_expect_str_eq(model->title, "Résumé");
    cr_expect_eq(rule_of(model, "x"), -2);
}

Test(model_files, what_cannot_be_loaded_says_why) {
    static const char *const cases[][2] = {{"lorentz", "did you mean 'lorenz'?"},
                                           {"zzzzzz", "'feigen models'"},
                                           {"x'=1/2", "put -e before them"},
                                           {"missing.ode", "No such file"},
                                           {SOURCE_FOLDER "/models", "Is a directory"},
                                           {SOURCE_FOLDER "/models/../LICENSE", "LICENSE:1:1"},
                                           {BUILD_FOLDER "/feigen_tests", "feigen_tests: "},
                                           {"/dev/zero", "larger than the limit"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Model *model;
        Diagnostic diagnostic;
        cr_assert_eq(model_load(&model, reading_arena(), cases[i][0], NULL, &diagnostic),
                     FG_REFUSED);
        cr_expect_not_null(strstr(diagnostic.message, cases[i][1]), "%s", diagnostic.message);
    }
}
