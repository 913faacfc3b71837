/* A job's option values. They are checked when given, so reading them cannot fail. A default that
 * a reader falls back on is recorded, which is how the stored settings come to be complete. */
#pragma once

#include "job/options.h"

typedef struct {
    Arena *arena;
    StringList values[OPTION_COUNT];
    double numbers[OPTION_COUNT];
} Settings;

/* Checks a value. It replaces an earlier one, unless the option may be repeated. */
fg_status settings_give(Settings *settings, OptionId id, const char *value, Diagnostic *diagnostic);

Settings *settings_copy(Arena *arena, const Settings *settings);

bool settings_has(const Settings *settings, OptionId option);
void settings_clear(Settings *settings, OptionId option);

/* Records text that needs no check, such as a default that has been worked out. */
void settings_record(Settings *settings, OptionId option, const char *value);

/* A fallback of NULL is returned and not recorded. */
const char *settings_text(Settings *settings, OptionId option, const char *fallback);
double settings_number(Settings *settings, OptionId option, double fallback);
size_t settings_count(Settings *settings, OptionId option, size_t fallback);
bool settings_flag(const Settings *settings, OptionId option);

/* The position of the chosen word among the option's choices. */
size_t settings_choice(Settings *settings, OptionId option, size_t fallback);

/* Reads a finite constant expression. `origin` names where it came from. */
fg_status settings_parse_number(double *value, Arena *arena, const char *text, const char *origin,
                                Diagnostic *diagnostic);

/* Reads LOW:HIGH, two constant expressions with LOW below HIGH. */
fg_status settings_parse_range(double range[2], Arena *arena, const char *text, const char *origin,
                               Diagnostic *diagnostic);

/* The stored options as "name = value" lines, as in a study file. */
const char *settings_as_text(const Settings *settings);
