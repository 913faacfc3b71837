#include "sweep/output.h"

#include "base/file.h"
#include "base/path.h"
#include "sweep/cluster.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* A link stays a link, and all the names of one file share one lock. */
static const char *follow_link(Arena *arena, const char *path) {
    struct stat status;
    char *target = NEW(arena, char, PATH_MAX);
    const bool linked = lstat(path, &status) == 0 && S_ISLNK(status.st_mode);
    return linked && realpath(path, target) ? target : string_clone(arena, path);
}

static fg_status check_replaceable(const Output *output, Diagnostic *diagnostic) {
    const char *path = output->path;
    struct stat status;
    if (lstat(path, &status) != 0)
        return FG_OK;
    if (!S_ISREG(status.st_mode) && !S_ISLNK(status.st_mode))
        return REFUSE(diagnostic, "the output %s is %s", path,
                      S_ISDIR(status.st_mode) ? "a folder" : "not a regular file");
    if (!output->force && !result_recognised(output->arena, path))
        return REFUSE(diagnostic,
                      "%s exists and is not a feigen result; give --force to replace it", path);
    return FG_OK;
}

fg_status output_check(Arena *arena, const char *path, bool force, Diagnostic *diagnostic) {
    if (!*path || path[strlen(path) - 1] == '/')
        return REFUSE(diagnostic, "the output '%s' is not the name of a file", path);
    const Output output = {.arena = arena, .force = force, .path = follow_link(arena, path)};
    return check_replaceable(&output, diagnostic);
}

static void release(void *resource) {
    const Output *output = resource;
    unlink(output->partial_path);
    unlink(output->lock_path);
    close(output->lock);
}

static bool is_file_at(int file, const char *path) {
    struct stat opened, named;
    return fstat(file, &opened) == 0 && stat(path, &named) == 0 && opened.st_dev == named.st_dev &&
           opened.st_ino == named.st_ino;
}

/* The system drops the lock when its holder dies, so a lock file that is left over is harmless. */
static fg_status lock(Output *output, Diagnostic *diagnostic) {
    for (;;) {
        output->lock = open(output->lock_path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
        if (output->lock < 0)
            return file_cannot_write(output->path, diagnostic);
        const bool locked = flock(output->lock, LOCK_EX | LOCK_NB) == 0;
        if (!locked && errno == EWOULDBLOCK) {
            close(output->lock);
            return FAIL(diagnostic,
                        "another feigen run is writing %s; wait for it, or choose another output",
                        output->path);
        }
        if (!locked) {
            /* This file system has no locks. Runs stay apart by writing under different names. */
            char host[HOST_NAME_MAX + 1] = "";
            gethostname(host, HOST_NAME_MAX);
            output->partial_path = string_format(output->arena, "%s-%s-%ld", output->partial_path,
                                                 host, (long)getpid());
        }
        /* The last holder may have removed the file between the open and the lock. */
        if (!locked || is_file_at(output->lock, output->lock_path))
            break;
        close(output->lock);
    }
    arena_defer(output->arena, release, output);
    return FG_OK;
}

static fg_status claim(Output *output, const char *path, Diagnostic *diagnostic) {
    Arena *arena = output->arena;
    TRY(output_check(arena, path, output->force, diagnostic));
    output->path = follow_link(arena, path);
    output->folder = dirname(string_clone(arena, output->path));
    output->partial_path = string_format(arena, "%s.feigen-partial", output->path);
    output->lock_path = string_format(arena, "%s.feigen-lock", output->path);
    TRY(path_make_folder(arena, output->folder, output->path, diagnostic));
    TRY(lock(output, diagnostic));
    /* A lock file that was already there proves nothing about the folder. */
    if (access(output->folder, W_OK | X_OK) != 0)
        return file_cannot_write(output->path, diagnostic);
    return FG_OK;
}

fg_status output_claim(Output **claimed, Arena *arena, const char *path, bool force,
                       Cluster *cluster, Diagnostic *diagnostic) {
    Output *output = *claimed = NEW(arena, Output, 1);
    *output = (Output){.arena = arena, .cluster = cluster, .force = force};
    const fg_status status =
        cluster_is_coordinator(cluster) ? claim(output, path, diagnostic) : FG_OK;
    return cluster_agree(cluster, status, NULL, diagnostic);
}

fg_status output_publish(const Output *output, Diagnostic *diagnostic) {
    /* Something else may have taken the name while the run lasted. */
    if (check_replaceable(output, diagnostic) != FG_OK)
        return FG_FAILED;
    if (rename(output->partial_path, output->path) != 0)
        return file_cannot_write(output->path, diagnostic);
    const int folder = open(output->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    return FG_OK;
}
