#include "base/path.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *path_beside(Arena *arena, const char *file, const char *path) {
    const char *slash = strrchr(file, '/');
    if (*path == '/' || !slash)
        return path;
    return string_format(arena, "%.*s/%s", (int)(slash - file), file, path);
}

const char *path_stem(Arena *arena, const char *path) {
    const char *file = basename(path), *dot = strrchr(file, '.');
    return string_copy(arena, file, dot && dot > file ? (size_t)(dot - file) : strlen(file));
}

const char *path_resolve(Arena *arena, const char *path) {
    char real[PATH_MAX];
    Text resolved = text_new(arena);
    text_printf(&resolved, "%s", *path != '/' && realpath(".", real) && real[1] ? real : "");
    for (size_t length; *path; path += length + (path[length] == '/')) {
        length = strcspn(path, "/");
        const size_t dots = strspn(path, ".") >= length ? length : SIZE_MAX;
        char *last = strrchr(resolved.chars, '/');
        if (dots == 2 && last) {
            *last = '\0';
            resolved.length = (size_t)(last - resolved.chars);
        } else if (dots > 2) {
            text_printf(&resolved, "/%.*s", (int)length, path);
            if (realpath(resolved.chars, real)) {
                resolved.length = 0;
                text_printf(&resolved, "%s", real[1] ? real : "");
            }
        }
    }
    return resolved.length ? resolved.chars : "/";
}

const char *path_from(Arena *arena, const char *folder, const char *path) {
    const char *start = path_resolve(arena, folder), *goal = path_resolve(arena, path);
    start = start[1] ? string_format(arena, "%s/", start) : start;
    size_t shared = 0;
    for (size_t i = 0; start[i] && start[i] == goal[i]; i++)
        shared = start[i] == '/' ? i + 1 : shared;
    Text way = text_new(arena);
    for (const char *slash = strchr(start + shared, '/'); slash; slash = strchr(slash + 1, '/'))
        text_printf(&way, "../");
    text_printf(&way, "%s", goal + shared);
    return way.chars;
}

fg_status path_make_folder(Arena *arena, const char *folder, const char *purpose,
                           Diagnostic *diagnostic) {
    char *path = string_format(arena, "%s/", folder);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (access(path, F_OK) != 0 && mkdir(path, 0777) != 0 && errno != EEXIST)
            return FAIL(diagnostic, "cannot write %s: cannot make the folder %s: %s", purpose, path,
                        strerror(errno));
        *slash = '/';
    }
    return FG_OK;
}
