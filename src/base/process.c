#include "base/process.h"

#include "base/cancel.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_OUTPUT_BYTES = 1 << 24, GRACE_MILLISECONDS = 200 };

static bool is_executable(struct stat *file, const char *path) {
    return stat(path, file) == 0 && S_ISREG(file->st_mode) && access(path, X_OK) == 0;
}

bool process_find(struct stat *file, const char *program) {
    if (strchr(program, '/'))
        return is_executable(file, program);
    const char *folders = getenv("PATH");
    for (folders = folders ? folders : "/bin:/usr/bin";; folders++) {
        const int length = (int)strcspn(folders, ":");
        char path[PATH_MAX];
        const int written =
            snprintf(path, sizeof path, "%.*s%s%s", length, folders, length ? "/" : "", program);
        if (written < (int)sizeof path && is_executable(file, path))
            return true;
        folders += length;
        if (!*folders)
            return false;
    }
}

/* The environment, with a request that glibc's malloc use huge pages, unless the user has tunables
 * of their own. Page faults can take half of a short program's time. The caller frees the list. */
static char **child_environment(void) {
    static char huge_pages[] = "GLIBC_TUNABLES=glibc.malloc.hugetlb=1";
    size_t count = 0;
    while (environ && environ[count])
        count++;
    char **list = calloc(count + 2, sizeof *list);
    for (size_t i = 0; list && i < count; i++)
        list[i] = environ[i];
    if (list && !getenv("GLIBC_TUNABLES"))
        list[count] = huge_pages;
    return list;
}

/* In a process group of its own, so that whatever it starts can be ended with it. */
static int spawn_leader(pid_t *child, char *const *arguments, char *const *environment,
                        const posix_spawn_file_actions_t *actions) {
    posix_spawnattr_t attributes;
    int error = posix_spawnattr_init(&attributes);
    if (error)
        return error;
    error = posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    if (!error)
        error = posix_spawnp(child, arguments[0], actions, &attributes, arguments, environment);
    posix_spawnattr_destroy(&attributes);
    return error;
}

/* Returns 0 or an errno value. */
static int spawn(pid_t *child, const char *const *arguments, const char *folder, int output) {
    /* posix_spawn leaves the arguments alone, though its prototype does not say so. */
    char *const *list = NULL;
    memcpy(&list, &arguments, sizeof list);
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error)
        return error;
    error = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    if (!error)
        error = posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
    if (!error)
        error = posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (!error && folder)
        error = posix_spawn_file_actions_addchdir_np(&actions, folder);
    char **environment = child_environment();
    if (!error)
        error = environment ? spawn_leader(child, list, environment, &actions) : ENOMEM;
    free(environment);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

/* Reads until every writer has ended. Returns false if a stop is wanted first. */
static bool drain(int source, Text *output) {
    char buffer[4096];
    while (!cancel_is_wanted()) {
        if (poll(&(struct pollfd){source, POLLIN, 0}, 1, (int)(1000 * CANCEL_WAIT_SECONDS)) <= 0)
            continue;
        const ssize_t count = read(source, buffer, sizeof buffer);
        if (count == 0 || (count < 0 && errno != EINTR))
            return true;
        if (count > 0 && output && output->length < MAX_OUTPUT_BYTES)
            text_append(output, buffer, (size_t)count);
    }
    return false;
}

/* SIGTERM lets a compiler remove its temporary files. The pipe hangs up once all have ended. */
static void end_group(pid_t leader, int source) {
    kill(-leader, SIGTERM);
    poll(&(struct pollfd){.fd = source}, 1, GRACE_MILLISECONDS);
    kill(-leader, SIGKILL);
}

static fg_status await(pid_t child, const char *program, Diagnostic *diagnostic) {
    int status = 0;
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return FAIL(diagnostic, "cannot wait for %s: %s", program, strerror(errno));
    if (WIFSIGNALED(status))
        return FAIL(diagnostic, "%s was ended by a signal: %s", program,
                    strsignal(WTERMSIG(status)));
    if (WEXITSTATUS(status) != 0)
        return FAIL(diagnostic, "%s exited with status %d", program, WEXITSTATUS(status));
    return FG_OK;
}

fg_status process_run(const char *const *arguments, const char *folder, Text *output,
                      Diagnostic *diagnostic) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return FAIL(diagnostic, "cannot run %s: %s", arguments[0], strerror(errno));
    pid_t child = 0;
    const int error = spawn(&child, arguments, folder, ends[1]);
    close(ends[1]);
    const bool stopped = !error && !drain(ends[0], output);
    if (stopped)
        end_group(child, ends[0]);
    close(ends[0]);
    if (error)
        return FAIL(diagnostic, "cannot run %s: %s", arguments[0], strerror(error));
    const fg_status status = await(child, arguments[0], diagnostic);
    if (stopped)
        cancel_now();
    return status;
}
