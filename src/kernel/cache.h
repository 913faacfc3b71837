/* The folder of compiled kernels. Each file ends with a checksum of the rest, because loading a
 * damaged library can crash. */
#pragma once

#include "base/text.h"

typedef enum { CACHE_MISSING, CACHE_DAMAGED, CACHE_SOUND } CacheState;

/* $FEIGEN_CACHE, or else feigen under the user's cache folder. It is made if it is missing, and
 * refused if anyone else could write to it. */
fg_status cache_folder(const char **folder, Arena *arena, Diagnostic *diagnostic);

CacheState cache_inspect(Arena *arena, const char *path);

/* Adds the checksum to a new library and moves it into place. */
fg_status cache_store(Arena *arena, const char *built, const char *path, Diagnostic *diagnostic);
