/* Arrays are text: a line with [1..9] is repeated, with each [j-1] replaced by its digits. */
#include "model/reader/bounds.h"
#include "model/reader/reader.h"

#include <stdio.h>

typedef struct {
    long first, last;
} Range;

/* Finds the next [...] in `rest`, and leaves `rest` after it. A Volterra kernel's int[.5] is left
 * for the formula to refuse. */
static bool next_index(Span *before, Span *inside, Span *rest) {
    const size_t open = span_find(*rest, "[");
    const Span tail = span_from(*rest, open + 1);
    const size_t close = span_find(tail, "]");
    const bool is_kernel = open >= 3 && span_starts(span_from(*rest, open - 3), "int[") &&
                           span_starts(span_from(tail, close + 1), "{");
    if (close == tail.length || is_kernel)
        return false;
    *before = span_slice(*rest, 0, open);
    *inside = span_slice(tail, 0, close);
    *rest = span_from(tail, close + 1);
    return true;
}

static bool is_range(Span inside) {
    return span_find(inside, "..") < inside.length;
}

static fg_status read_index(long *index, const Reader *reader, Span text, const Binding *j) {
    const Parser parser = {reader->scope, reader->diagnostic, .bindings = j};
    Node node;
    TRY(expression_read(&node, parser, text));
    return expression_whole(index, &parser, node, text);
}

/* range = FIRST ".." LAST */
static fg_status read_range(Range *range, const Reader *reader, Span inside) {
    const size_t dots = span_find(inside, "..");
    const Span last = span_from(inside, dots + 2);
    if (span_starts(last, "."))
        return REFUSE_AT(reader->diagnostic, last, "a range has two dots: write [FIRST..LAST]");
    TRY(read_index(&range->first, reader, span_slice(inside, 0, dots), NULL));
    TRY(read_index(&range->last, reader, last, NULL));
    if (range->last < range->first)
        return REFUSE_AT(reader->diagnostic, inside, "the range %ld..%ld is empty", range->first,
                         range->last);
    if (range->last - range->first >= MAX_REPEATS)
        return REFUSE_AT(reader->diagnostic, inside, "this array passes the limit of %d elements",
                         MAX_REPEATS);
    return FG_OK;
}

static bool ends_in_name(const Text *text) {
    const unsigned char last = text->length ? (unsigned char)text->chars[text->length - 1] : ' ';
    return (last >= 'a' && last <= 'z') || (last >= '0' && last <= '9') || last == '_' ||
           last >= 0x80;
}

/* Reads the line with its indices filled in. `j` is NULL outside an array. */
static fg_status read_element(Reader *reader, Span line, const Binding *j) {
    if (span_find(line, "[") == line.length)
        return read_statement(reader, line);
    SpanBuilder builder = span_builder(line.source);
    for (Span before, inside; next_index(&before, &inside, &line);) {
        span_append(&builder, before);
        long index = j ? (long)scope_facts(reader->scope, j->value).value : 0;
        if (!j && !token_is_plain_number(inside))
            return REFUSE_AT(reader->diagnostic, inside,
                             "[ ] hold an array's index, but this line has no range such as "
                             "x[1..9]; group with ( )");
        if (!is_range(inside))
            TRY(read_index(&index, reader, inside, j));
        if (index < 0 && ends_in_name(&builder.text))
            return REFUSE_AT(reader->diagnostic, inside,
                             "this index reaches %ld, and a name's index cannot be negative",
                             index);
        char digits[32];
        snprintf(digits, sizeof digits, index < 0 ? "(%ld)" : "%ld", index);
        span_append_instead(&builder, digits, inside);
    }
    span_append(&builder, line);
    return read_statement(reader, span_finish(&builder));
}

static fg_status read_elements(Reader *reader, Span at, Range range, const Span *lines,
                               size_t count) {
    for (size_t i = 0; i < count; i++)
        TRY(scope_spend(reader->scope, at, lines[i].length, (size_t)(range.last - range.first + 1),
                        reader->diagnostic));
    reader->in_array = true;
    for (long index = range.first; index <= range.last && count > 0; index++) {
        const Binding j = {.name = {.chars = "j", .length = 1, .source = reader->source},
                           .value = graph_constant(reader->scope->graph, (double)index)};
        for (size_t i = 0; i < count; i++)
            TRY(read_element(reader, lines[i], &j));
    }
    reader->in_array = false;
    return FG_OK;
}

/* Every range in a line must agree with the first, as there is only one j. */
static fg_status find_range(Range *range, bool *found, const Reader *reader, Span line) {
    for (Span before, inside; next_index(&before, &inside, &line);) {
        if (!is_range(inside))
            continue;
        Range next;
        TRY(read_range(&next, reader, inside));
        if (*found && (next.first != range->first || next.last != range->last))
            return REFUSE_AT(reader->diagnostic, inside,
                             "this range differs from the one before it; give it its own line");
        *range = next;
        *found = true;
    }
    return FG_OK;
}

fg_status read_array_line(Reader *reader, Span line) {
    if (statement_is_passed_over(line))
        return FG_OK;
    Range range = {0};
    bool found = false;
    TRY(find_range(&range, &found, reader, line));
    return found ? read_elements(reader, line, range, &line, 1) : read_element(reader, line, NULL);
}

fg_status read_array_block(Reader *reader, Span header, const Span *lines, size_t count) {
    Range range = {0};
    bool found = false;
    TRY(find_range(&range, &found, reader, header));
    if (!found)
        return REFUSE_AT(reader->diagnostic, header, "write %%[FIRST..LAST] to open a block");
    for (size_t i = 0; i < count; i++)
        TRY(find_range(&range, &found, reader, lines[i]));
    return read_elements(reader, header, range, lines, count);
}
