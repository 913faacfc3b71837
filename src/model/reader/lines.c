#include "model/reader/reader.h"

#include <string.h>

typedef LIST(Span) SpanList;

/* The physical line at *offset, which moves to the next one. */
static Span next_physical_line(const Source *source, size_t *offset) {
    const size_t end = *offset + strcspn(source->text + *offset, "\n");
    SpanBuilder builder = span_builder(source);
    span_append_source(&builder, *offset, end);
    *offset = end + (source->text[end] == '\n');
    return span_finish(&builder);
}

static Span without_comment(Span line) {
    line.length = span_find(line, "#");
    while (line.length > 0 && strchr(" ;", line.chars[line.length - 1]))
        line.length--;
    return line;
}

static bool is_continued(Span line) {
    return line.length > 0 && line.chars[line.length - 1] == '\\';
}

/* `line` without its comment, and with the lines that a final \ joins to it. */
static Span join_continued(Span line, size_t *offset) {
    line = without_comment(line);
    if (!is_continued(line))
        return span_trim(line);
    SpanBuilder builder = span_builder(line.source);
    while (is_continued(line)) {
        span_append(&builder, span_slice(line, 0, line.length - 1));
        line = without_comment(next_physical_line(line.source, offset));
    }
    span_append(&builder, line);
    return span_trim(span_finish(&builder));
}

static bool opens_block(Span line) {
    return span_starts(line, "%[") && span_find(line, "..") < span_find(line, "]");
}

static bool is_comment(Span line) {
    return line.length == 0 || strchr("#%\"", line.chars[0]);
}

/* A title is free text, so it has no comment and no continuation. */
static void note_directive(Reader *reader, Span line, size_t *offset) {
    line = span_trim(span_from(line, strlen("#:")));
    if (!span_is(token_first(line).text, "title"))
        line = join_continued(line, offset);
    if (line.length > 0)
        PUSH(reader->scope->arena, reader->directives, line);
}

/* block = "%[" FIRST ".." LAST "]" line* "%" */
static fg_status read_block(Reader *reader, Span header, size_t *offset) {
    SpanList lines = {0};
    while (reader->source->text[*offset]) {
        const Span line = span_trim(next_physical_line(reader->source, offset));
        if (opens_block(line))
            return REFUSE_AT(reader->diagnostic, line,
                             "blocks cannot be nested; end the one above with a line of %%");
        if (span_starts(line, "%"))
            return read_array_block(reader, header, lines.items, lines.count);
        if (span_starts(line, "#:"))
            note_directive(reader, line, offset);
        else if (!is_comment(line))
            PUSH(reader->scope->arena, lines, join_continued(line, offset));
    }
    return REFUSE_AT(reader->diagnostic, header, "this block never ends; add a line of %%");
}

static bool is_include(Span line) {
    const Span file = span_trim(span_from(line, strlen("#include ")));
    return span_starts(line, "#include ") && span_find(file, " ") == file.length;
}

fg_status read_lines(Reader *reader) {
    for (size_t offset = 0; reader->source->text[offset];) {
        const Span line = span_trim(next_physical_line(reader->source, &offset));
        if (span_starts(line, "#:"))
            note_directive(reader, line, &offset);
        else if (reader->done)
            continue;
        else if (is_include(line))
            return REFUSE_AT(reader->diagnostic, line,
                             "'#include': feigen does not read other files; paste its lines here");
        else if (opens_block(line))
            TRY(read_block(reader, line, &offset));
        else if (!is_comment(line))
            TRY(read_array_line(reader, join_continued(line, &offset)));
    }
    return FG_OK;
}
