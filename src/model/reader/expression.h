/* Formulas, read straight into the graph. expression.c has the operators, and names.c what a
 * name or a call stands for. */
#pragma once

#include "model/reader/scope.h"
#include "model/reader/token.h"

/* A name with a value inside one formula: an argument, an array's j, or a sum's i'. */
typedef struct Binding {
    Span name;
    Node value;
    const struct Binding *outer;
} Binding;

typedef struct {
    Scope *scope;
    Diagnostic *diagnostic;
    Token token;
    const Binding *bindings;
    Node sum_index;      /* i', or NO_NODE outside a sum */
    const Symbol *owner; /* the value that is being defined, or NULL */
    bool reads_initial;  /* x(0) is allowed */
} Parser;

/* Reads the whole of `text` in the parser's context. */
fg_status expression_read(Node *node, Parser parser, Span text);

/* The same for what is drawn. In a flow that may also be `interval`, unless the name is taken. */
fg_status expression_observable(Node *node, Scope *scope, Span text, Diagnostic *diagnostic);

/* Refuses a node that reads more than `allowed`, a set of Reads, or whose value is known and not
 * finite. `what` names it. */
fg_status expression_check(Scope *scope, Node node, Span text, unsigned allowed, const char *what,
                           Diagnostic *diagnostic);

/* expression_read, then expression_check. */
fg_status expression_restricted(Node *node, Scope *scope, Span text, unsigned allowed,
                                const char *what, Diagnostic *diagnostic);

/* Reads a finite constant. */
fg_status expression_number(double *value, Scope *scope, Span text, const char *what,
                            Diagnostic *diagnostic);

/* The value of a node that must be a constant whole number. `place` is where it was read. */
fg_status expression_whole(long *value, const Parser *parser, Node node, Span place);

/* Reads a symbol's definition, if that has not been done. */
fg_status expression_define(Scope *scope, Symbol *symbol, Diagnostic *diagnostic);

/* The grammar rules that the two files share. */
fg_status parse_expression(Node *node, Parser *parser);
fg_status parse_bracketed(Node *node, Parser *parser);
fg_status parse_closing(Parser *parser, Token opening, Span last);
fg_status parse_name(Node *node, Parser *parser);
