/* Reads a model from text and keeps what the reader said. */
#pragma once

#include "base/text.h"
#include "model/query.h"

typedef struct {
    fg_status status;
    Model *model;
    const char *message; /* "" unless the text was refused */
    StringList warnings;
} Reading;

/* The suite's .init and .fini, which own the arena that everything below uses. */
void reading_begin(void);
void reading_end(void);
Arena *reading_arena(void);

/* Reads `text` as the file test.ode. */
Reading reading_of(const char *text);

/* The model, which must load without a warning. */
Model *loaded(const char *text);

/* An expression's value at the model's initial state. */
double value_in(Model *model, const char *expression);

/* A variable's right-hand side at the initial state. */
double rule_of(Model *model, const char *variable);

/* The text must be refused, with `cause` in the message's first line. */
void expect_refusal(const char *text, const char *cause);

/* The text must load with exactly one warning, which holds `cause`. */
Model *loaded_with_warning(const char *text, const char *cause);
