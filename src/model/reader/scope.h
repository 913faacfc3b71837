/* A model's names. Each definition is kept as text and read when it is first needed, so the
 * order of the lines does not matter. */
#pragma once

#include "model/model.h"
#include "model/reader/span.h"

typedef enum {
    SYMBOL_PARAMETER,
    SYMBOL_VARIABLE,
    SYMBOL_NUMBER,
    SYMBOL_DERIVED,
    SYMBOL_INTERMEDIATE,
    SYMBOL_AUX,
    SYMBOL_FUNCTION,
    SYMBOL_KINDS
} SymbolKind;

typedef struct {
    SymbolKind kind;
    size_t index; /* among those of its kind */
    Span name, body;
    LIST(Span) arguments;
    size_t as_variable; /* the index that a parameter has if a reset assigns it; else 0 */
    Node value;         /* once the body has been read; a function has none */
    bool reading;       /* meeting it again now would be circular */
} Symbol;

/* What a node reads, as a set of bits. */
typedef enum {
    READS_PARAMETERS = 1,
    READS_INITIAL = 2,
    READS_TIME = 4,
    READS_STATE = 8,
    READS_ASSIGNED = 16 /* a parameter that a reset assigns */
} Reads;

typedef struct {
    unsigned reads;
    double value; /* at the parameters' defaults; NaN if it reads anything else */
} Facts;

/* Warnings that are given once for a model. Most say where XPPAUT would read it otherwise. */
typedef enum {
    NOTICE_FORMULA_AS_VALUE,
    NOTICE_SPACED_OPTION,
    NOTICE_SPACED_VALUE,
    NOTICE_STALE_VALUE,
    NOTICE_NO_VALUE,
    NOTICE_UNKNOWN_OPTION,
    NOTICE_BOTH_WAYS,
    NOTICE_HALT,
    NOTICES
} Notice;

struct Scope {
    Arena *arena;
    Graph *graph;
    Model *model; /* NULL for a constant expression */
    LIST(Symbol *) symbols[SYMBOL_KINDS];
    Symbol **buckets; /* open addressing, at most half full */
    size_t bucket_count, symbol_count;
    LIST(Facts) facts; /* by node */
    size_t nesting, expanded_bytes;
    size_t node_limit;
    const Node *assigned;     /* within a reset, the variables' new values so far; else NULL */
    bool without_values;      /* a function is being checked, so any index will do */
    const Reporter *reporter; /* NULL keeps warnings back */
    bool warned[NOTICES];
};

Scope *scope_new(Arena *arena, Graph *graph, Model *model);

/* Lets the next piece of reading expand up to the limits. */
void scope_reset_limits(Scope *scope);

/* Counts text that is about to be expanded `times` times, and refuses too much. */
fg_status scope_spend(Scope *scope, Span at, size_t bytes, size_t times, Diagnostic *diagnostic);

/* NULL if there is none. An aux value gives way to anything else of its name. */
Symbol *scope_find(const Scope *scope, Span name);

/* Refuses a name that is malformed, reserved or taken. */
fg_status scope_declare(Symbol **symbol, Scope *scope, SymbolKind kind, Span name, Span body,
                        Diagnostic *diagnostic);

/* Appends the names of one kind. */
void scope_names(StringList *names, const Scope *scope, SymbolKind kind);

/* "a parameter", "a variable"... */
const char *symbol_kind_name(SymbolKind kind);

Facts scope_facts(Scope *scope, Node node);

PRINTF_LIKE(3) void scope_warn(const Scope *scope, Span at, const char *format, ...);

/* True the first time for each notice. */
bool scope_first_time(Scope *scope, Notice notice);
