/* The one table of options. It drives the command line, help, study files and stored settings. */
#pragma once

#include "base/text.h"

typedef enum {
    OPTION_SET,
    OPTION_SWEEP,
    OPTION_TRANSIENT,
    OPTION_TIME,
    OPTION_START,
    OPTION_BOUND,
    OPTION_SCALED,
    OPTION_FOLLOW,
    OPTION_SOLVER,
    OPTION_DT,
    OPTION_RTOL,
    OPTION_ATOL,
    OPTION_MAX_STEPS,
    OPTION_SECTION,
    OPTION_DIRECTION,
    OPTION_STROBE,
    OPTION_MAXIMA,
    OPTION_RESETS,
    OPTION_VARIABLE,
    OPTION_RANGE,
    OPTION_FOUND_RANGE,
    OPTION_BINS,
    OPTION_KEEP,
    OPTION_BRANCHES,
    OPTION_MAX_PERIOD,
    OPTION_EXPONENTS,
    OPTION_EVERY,
    OPTION_TOLERANCES,
    OPTION_REGION,
    OPTION_LEVELS,
    OPTION_PERIOD,
    OPTION_DIGITS,
    OPTION_ORDER,
    OPTION_INFER,
    /* The rest say how a job is run and shown. Every analysis takes them, and they are not
     * stored, as they never change a result. */
    OPTION_OUTPUT,
    OPTION_FIGURE,
    OPTION_THREADS,
    OPTION_ENGINE,
    OPTION_FORCE,
    OPTION_COUNT
} OptionId;

typedef uint64_t OptionSet;
_Static_assert(OPTION_COUNT <= 8 * sizeof(OptionSet), "an OptionSet has a bit for each option");
#define OPTION_BIT(name) ((OptionSet)1 << OPTION_##name)
#define OPTIONS_OF_SOLVER                                                        \
    (OPTION_BIT(SOLVER) | OPTION_BIT(DT) | OPTION_BIT(RTOL) | OPTION_BIT(ATOL) | \
     OPTION_BIT(MAX_STEPS))
#define OPTIONS_OF_SECTION                                                                   \
    (OPTION_BIT(SECTION) | OPTION_BIT(DIRECTION) | OPTION_BIT(STROBE) | OPTION_BIT(MAXIMA) | \
     OPTION_BIT(RESETS))

typedef enum {
    VALUE_TEXT,
    VALUE_LIST,     /* text; the option may be repeated */
    VALUE_NUMBER,   /* a constant expression from `least` to `most` */
    VALUE_POSITIVE, /* the same, and above 0 */
    VALUE_WHOLE,    /* the same, and a whole number */
    VALUE_CHOICE,   /* one of the words in `placeholder`, which | splits */
    VALUE_FLAG      /* nothing on the command line; yes or no elsewhere */
} ValueKind;

typedef struct {
    const char *name, *placeholder;
    const char *help; /* NULL for what a run works out and stores, and no user gives */
    ValueKind kind;
    double least, most;
} Option;

extern const Option option_table[OPTION_COUNT];

/* OPTION_COUNT if there is no option of that name. */
OptionId option_find(const char *name);

/* Adds the names of the options that a user may give, each after `prefix`. */
void option_list_names(StringList *names, Arena *arena, const char *prefix);

static inline bool option_is_stored(OptionId option) {
    return option < OPTION_OUTPUT;
}
