/* What a model may ask for. docs/models.md states the same figures. */
#pragma once

enum {
    MOST_FILE_BYTES = 4 * 1024 * 1024,
    MOST_NAME_BYTES = 100,
    MOST_VARIABLES = 10000,
    MOST_NAMES = 100000,
    MOST_ARGUMENTS = 20,
    MOST_NESTING = 1000,            /* brackets, calls and definitions inside one another */
    MOST_REPEATS = 10000,           /* of an array or a sum */
    MOST_EXPANDED_BYTES = 16 << 20, /* with arrays, sums and functions written out */
    MOST_OPERATIONS = 1000000,
    MOST_MULTIPLIED_POWER = 16
};
