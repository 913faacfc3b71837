/* What a model may ask for. docs/models.md states the same figures. */
#pragma once

enum {
    MAX_FILE_BYTES = 4 * 1024 * 1024,
    MAX_NAME_BYTES = 100,
    MAX_VARIABLES = 10000,
    MAX_NAMES = 100000,
    MAX_RESETS = 2000,
    MAX_ARGUMENTS = 20,
    MAX_NESTING = 1000,            /* brackets, calls and definitions inside one another */
    MAX_REPEATS = 10000,           /* of an array or a sum */
    MAX_EXPANDED_BYTES = 16 << 20, /* with arrays, sums and functions written out */
    MAX_OPERATIONS = 1000000,
    MAX_MULTIPLIED_POWER = 16
};
