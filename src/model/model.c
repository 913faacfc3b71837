#include "model/model.h"

#include "base/decode.h"
#include "base/path.h"
#include "model/catalog.h"
#include "model/reader/bounds.h"
#include "model/reader/reader.h"

#include <string.h>
#include <sys/stat.h>

#define UNNAMED "model"

static const Source *source_new(Arena *arena, const char *text, const char *origin,
                                bool is_option) {
    Source *source = NEW(arena, Source, 1);
    *source = (Source){arena, string_copy(arena, origin, strlen(origin)), text, is_option};
    return source;
}

static fg_status decode_typed(char **text, Arena *arena, const char *typed, const char *origin,
                              Diagnostic *diagnostic) {
    TRY(decode_bytes(text, arena, typed, strnlen(typed, MAX_FILE_BYTES + 1), origin, diagnostic));
    if (strlen(typed) > MAX_FILE_BYTES || strlen(*text) > MAX_FILE_BYTES)
        return REFUSE(diagnostic, "%s: the text is larger than the limit of %d bytes",
                      decode_printable(arena, origin), MAX_FILE_BYTES);
    return FG_OK;
}

/* The catalog is written for feigen, so how XPPAUT would read it is of no concern to its user. */
static bool is_from_catalog(const Model *model) {
    const CatalogEntry *entry = catalog_find(model->name);
    return entry && string_equal(entry->source, model->source);
}

/* A model that has no name of its own is known by its equations, if they are short. */
static const char *usual_title(Arena *arena, const char *source, const char *name) {
    enum { LONGEST_TITLE = 70 };
    if (!string_equal(name, UNNAMED))
        return name;
    const StringList lines = string_split(arena, source, '\n');
    Text title = text_new(arena);
    for (size_t i = 0; i < lines.count; i++) {
        const char *line = lines.items[i];
        if (!strchr(line, '#') && (strchr(line, '\'') || strstr(line, "/dt") ||
                                   strstr(line, "(t+1)") || strstr(line, "global ")))
            text_printf(&title, "%s%s", title.length ? ",  " : "", line);
    }
    return title.length > 0 && title.length <= LONGEST_TITLE ? title.chars : name;
}

fg_status model_parse(Model **model, Arena *arena, const char *source, const char *name,
                      const char *origin, const Reporter *reporter, Diagnostic *diagnostic) {
    char *text;
    TRY(decode_typed(&text, arena, source, origin, diagnostic));
    Model *read = NEW(arena, Model, 1);
    read->name = string_copy(arena, name, strlen(name));
    read->title = decode_printable(arena, usual_title(arena, source, name));
    read->source = text;
    read->graph = graph_new(arena);
    read->scope = scope_new(arena, read->graph, read);
    read->scope->reporter = is_from_catalog(read) ? NULL : reporter;

    Reader reader = {read, read->scope, source_new(arena, text, origin, false),
                     .diagnostic = diagnostic};
    TRY(read_lines(&reader));
    TRY(declare_reset_targets(&reader));
    TRY(read_definitions(&reader));
    graph_set_parameters(read->graph, model_time_slot(read));
    TRY(read_numerics(&reader));
    TRY(read_resets(&reader));
    TRY(read_directives(&reader));
    read->scope->reporter = NULL;
    *model = read;
    return FG_OK;
}

fg_status model_parse_inline(Model **model, Arena *arena, const char *text,
                             const Reporter *reporter, Diagnostic *diagnostic) {
    char *lines = string_format(arena, "%s\n", text);
    bool in_braces = false;
    for (char *at = lines; *at; at++) {
        in_braces = *at == '{' || (in_braces && *at != '}' && *at != '\n');
        if (*at == ';' && !(in_braces && at[strcspn(at, "}\n")] == '}'))
            *at = '\n';
    }
    return model_parse(model, arena, lines, UNNAMED, "-e", reporter, diagnostic);
}

static fg_status refuse_unknown_model(Arena *arena, const char *typed, Diagnostic *diagnostic) {
    const char *shown = decode_printable(arena, typed);
    struct stat file;
    if (strchr(typed, '='))
        return REFUSE(diagnostic, "no model is named '%s'; to give equations, put -e before them",
                      shown);
    if (stat(string_format(arena, "%s.ode", typed), &file) == 0)
        return REFUSE(diagnostic, "no model is named '%s'; did you mean '%s.ode'?", shown, shown);
    const char **names = NEW(arena, const char *, catalog_count);
    for (size_t i = 0; i < catalog_count; i++)
        names[i] = catalog_entries[i].name;
    const char *suggestion =
        string_suggestion(arena, model_fold_name(arena, typed), names, catalog_count);
    return REFUSE(diagnostic, "no catalog model or file is named '%s'%s", shown,
                  *suggestion ? suggestion : "; 'feigen models' lists the catalog");
}

fg_status model_load(Model **model, Arena *arena, const char *name_or_path,
                     const Reporter *reporter, Diagnostic *diagnostic) {
    struct stat file;
    const bool exists = stat(name_or_path, &file) == 0;
    const CatalogEntry *entry =
        catalog_find(exists ? name_or_path : model_fold_name(arena, name_or_path));
    if (entry)
        return model_parse(model, arena, entry->source, entry->name, entry->name, reporter,
                           diagnostic);
    if (!exists && (!strpbrk(name_or_path, "./") || strchr(name_or_path, '=')))
        return refuse_unknown_model(arena, name_or_path, diagnostic);
    char *text;
    TRY(decode_file(&text, arena, name_or_path, MAX_FILE_BYTES, diagnostic));
    return model_parse(model, arena, text, path_stem(arena, name_or_path), name_or_path, reporter,
                       diagnostic);
}

static fg_status option_span(Span *span, Arena *arena, const char *typed, const char *origin,
                             Diagnostic *diagnostic) {
    char *text;
    TRY(decode_typed(&text, arena, typed, origin, diagnostic));
    *span = span_of(source_new(arena, text, origin, true));
    return FG_OK;
}

/* The names are those of the model as it was written, with its clocks. */
static Node in_present_slots(const Model *model, Node node) {
    if (model->written_slots.count > 0) {
        const Formula formula = formula_new(model->scope->arena, model->graph, &node, 1);
        formula_substitute(&node, &formula, 0, model->written_slots.items,
                           model->written_slots.count);
    }
    return node;
}

fg_status model_expression(Node *node, Model *model, const char *text, const char *origin,
                           Diagnostic *diagnostic) {
    Span span;
    TRY(option_span(&span, model->scope->arena, text, origin, diagnostic));
    scope_reset_limits(model->scope);
    TRY(expression_read(node, (Parser){.scope = model->scope, .diagnostic = diagnostic}, span));
    *node = in_present_slots(model, *node);
    return FG_OK;
}

fg_status model_observable(Node *node, Model *model, const char *text, const char *origin,
                           Diagnostic *diagnostic) {
    Span span;
    TRY(option_span(&span, model->scope->arena, text, origin, diagnostic));
    scope_reset_limits(model->scope);
    TRY(expression_observable(node, model->scope, span, diagnostic));
    *node = in_present_slots(model, *node);
    return FG_OK;
}

/* The value is found in a graph of its own, which takes no time however large `graph` is. */
static fg_status read_constant(Node *node, Arena *scratch, Graph *graph, const char *text,
                               const char *origin, Diagnostic *diagnostic) {
    Span span;
    double value;
    TRY(option_span(&span, scratch, text, origin, diagnostic));
    TRY(expression_number(&value, scope_new(scratch, graph_new(scratch), NULL), span, "this value",
                          diagnostic));
    return expression_read(
        node, (Parser){.scope = scope_new(scratch, graph, NULL), .diagnostic = diagnostic}, span);
}

fg_status model_constant(Node *node, Graph *graph, const char *text, const char *origin,
                         Diagnostic *diagnostic) {
    Arena *scratch = arena_child(graph_arena(graph));
    const fg_status status = read_constant(node, scratch, graph, text, origin, diagnostic);
    arena_free(scratch);
    return status;
}

const char *model_fold_name(Arena *arena, const char *typed) {
    return span_copy(span_of(source_new(arena, typed, "", true)));
}
