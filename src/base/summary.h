/* What a run found, as facts and small tables that print as text or as JSON.
 * A key is lower_case_with_underscores: it names the JSON member and, spaced out, labels the text.
 * Every string is copied. */
#pragma once

#include "base/text.h"

typedef struct Summary Summary;
typedef struct SummaryTable SummaryTable;

Summary *summary_new(Arena *arena);

PRINTF_LIKE(3) void summary_text(Summary *summary, const char *key, const char *format, ...);
void summary_count(Summary *summary, const char *key, size_t count);

/* Text shows `digits` significant digits. JSON holds the whole double, null for NaN, and the
 * strings "inf" and "-inf". */
void summary_number(Summary *summary, const char *key, double value, int digits);

/* In JSON, an array with one object for each row. */
SummaryTable *summary_table(Summary *summary, const char *key, const char *const *column_keys,
                            size_t column_count);

/* Cells fill a table row by row. */
void table_text(SummaryTable *table, const char *text);
void table_count(SummaryTable *table, size_t count);
void table_number(SummaryTable *table, double value, int digits);

/* A caveat on the result. A run passes it on as a warning, and JSON lists it in "warnings". */
PRINTF_LIKE(2) void summary_warn(Summary *summary, const char *format, ...);
StringList summary_warnings(const Summary *summary);

const char *summary_as_text(const Summary *summary);
const char *summary_as_json(const Summary *summary);
