#include "kernel/cache.h"

#include "base/file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

static const char *environment(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

fg_status cache_folder(const char **folder, Arena *arena, Diagnostic *diagnostic) {
    const char *parent = environment("XDG_CACHE_HOME"), *home = environment("HOME");
    if (!parent && home)
        parent = string_format(arena, "%s/.cache", home);
    *folder = environment("FEIGEN_CACHE");
    if (!*folder && !parent)
        return FAIL(diagnostic, "there is no cache folder: set HOME or FEIGEN_CACHE");
    if (!*folder) {
        mkdir(parent, S_IRWXU);
        *folder = string_format(arena, "%s/feigen", parent);
    }
    struct stat status;
    if ((mkdir(*folder, S_IRWXU) != 0 && errno != EEXIST) || stat(*folder, &status) != 0)
        return FAIL(diagnostic, "cannot make the cache folder %s: %s", *folder, strerror(errno));
    if (!S_ISDIR(status.st_mode) || status.st_uid != geteuid() ||
        (status.st_mode & (S_IWGRP | S_IWOTH)))
        return FAIL(diagnostic, "the cache %s is not a folder that only you can write to", *folder);
    return FG_OK;
}

CacheState cache_inspect(Arena *arena, const char *path) {
    Text content = text_new(arena);
    if (!file_read_text(&content, path, SIZE_MAX))
        return CACHE_MISSING;
    XXH64_hash_t stored;
    if (content.length <= sizeof stored)
        return CACHE_DAMAGED;
    const size_t length = content.length - sizeof stored;
    memcpy(&stored, content.chars + length, sizeof stored);
    return stored == XXH3_64bits(content.chars, length) ? CACHE_SOUND : CACHE_DAMAGED;
}

fg_status cache_store(Arena *arena, const char *built, const char *path, Diagnostic *diagnostic) {
    Text content = text_new(arena);
    FILE *file = file_read_text(&content, built, SIZE_MAX) ? fopen(built, "abe") : NULL;
    if (!file)
        return FAIL(diagnostic, "the compiler left no library: %s", strerror(errno));
    const XXH64_hash_t checksum = XXH3_64bits(content.chars, content.length);
    const bool written = fwrite(&checksum, sizeof checksum, 1, file) == 1;
    if (fclose(file) != 0 || !written || rename(built, path) != 0)
        return file_cannot_write(path, diagnostic);
    return FG_OK;
}
