/* Paths of files that need not exist yet. */
#pragma once

#include "base/text.h"

/* `path` as it is meant in `file`: relative to that file's folder, unless it is absolute. */
const char *path_beside(Arena *arena, const char *file, const char *path);

/* The file's name without its folder and its last extension. */
const char *path_stem(Arena *arena, const char *path);

/* The absolute path without ".", ".." or links, so that one file has one name. */
const char *path_resolve(Arena *arena, const char *path);

/* The relative path that leads from `folder` to `path`. */
const char *path_from(Arena *arena, const char *folder, const char *path);

/* Makes a folder and those above it. `purpose` is the file that is to be written there. */
fg_status path_make_folder(Arena *arena, const char *folder, const char *purpose,
                           Diagnostic *diagnostic);
