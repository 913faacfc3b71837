/* Turns generated C into a loaded library, through the system's compiler and a private cache. */
#include "kernel/codegen.h"

#include "base/file.h"
#include "base/process.h"
#include "kernel/cache.h"

#include <dlfcn.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <xxhash.h>

static void add_words(StringList *command, Arena *arena, const char *words) {
    const StringList parts = string_split(arena, words, ' ');
    for (size_t i = 0; i < parts.count; i++)
        if (*parts.items[i])
            PUSH(arena, *command, parts.items[i]);
}

/* The instruction set is named rather than native, so the command says all that matters of the
 * processor. The kernel calls no library, so nothing is linked. */
static StringList compiler_command(Arena *arena, size_t width) {
    StringList command = {0};
    const char *const choices[] = {getenv("FEIGEN_CC"), getenv("CC"), "cc"};
    for (size_t i = 0; i < COUNT_OF(choices) && command.count == 0; i++)
        if (choices[i])
            add_words(&command, arena, choices[i]);
    add_words(&command, arena,
              "-std=gnu11 -O2 -w -pipe -fPIC -shared -nostdlib -fopenmp-simd -ffp-contract=off "
              "-fno-math-errno -fno-trapping-math -fno-strict-aliasing -fno-stack-protector");
    if (width == 8)
        add_words(&command, arena, "-mavx512f -mavx512dq -mfma -mprefer-vector-width=512");
    else if (width == 4)
        add_words(&command, arena, "-mavx2 -mfma");
    return command;
}

/* The size and age of the compiler's file, which change when it is upgraded. */
static const char *compiler_stamp(Arena *arena, const char *program) {
    struct stat file;
    if (!process_find(&file, program))
        return "";
    return string_format(arena, "%jd %jd", (intmax_t)file.st_size, (intmax_t)file.st_mtime);
}

static const char *cached_path(Arena *arena, const char *folder, const StringList *command,
                               const Text *source) {
    Text identity = text_new(arena);
    for (size_t i = 0; i < command->count; i++)
        text_printf(&identity, "%s %s\n", command->items[i],
                    i == 0 ? compiler_stamp(arena, command->items[i]) : "");
    const XXH128_hash_t key = XXH3_128bits_withSeed(source->chars, source->length,
                                                    XXH3_64bits(identity.chars, identity.length));
    return string_format(arena, "%s/%016" PRIx64 "%016" PRIx64 ".so", folder, key.high64,
                         key.low64);
}

static void remove_path(void *path) {
    remove(path);
}

static char *temporary_path(Arena *arena, const char *folder, const char *name) {
    char *path = string_format(arena, "%s/%s", folder, name);
    arena_defer(arena, remove_path, path);
    return path;
}

static fg_status compile(Arena *arena, const char *path, StringList command, const Text *source,
                         Diagnostic *diagnostic) {
    char *folder = string_format(arena, "%s.XXXXXX", path);
    if (!mkdtemp(folder))
        return FAIL(diagnostic, "cannot write in the cache, at %s: %s", folder, strerror(errno));
    arena_defer(arena, remove_path, folder);
    const char *built = temporary_path(arena, folder, "kernel.so");
    const char *written = temporary_path(arena, folder, "kernel.c");
    if (!file_write_text(written, source))
        return file_cannot_write(written, diagnostic);
    const char *const files[] = {"-o", built, written, NULL};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        PUSH(arena, command, files[i]);
    Text output = text_new(arena);
    TRY(process_run(command.items, NULL, &output, diagnostic));
    return cache_store(arena, built, path, diagnostic);
}

static void close_library(void *library) {
    dlclose(library);
}

fg_status compiler_load(void **library, Arena *arena, const Text *source, size_t vector_width,
                        bool may_compile, const Reporter *reporter, Diagnostic *diagnostic) {
    *library = NULL;
    const char *folder;
    TRY(cache_folder(&folder, arena, diagnostic));
    const StringList command = compiler_command(arena, vector_width);
    const char *path = cached_path(arena, folder, &command, source);
    const CacheState state = cache_inspect(arena, path);
    if (state != CACHE_SOUND && !may_compile)
        return FG_OK;
    if (state == CACHE_DAMAGED)
        reporter_warn(reporter, "the cached kernel %s is damaged, and is not used", path);
    if (state != CACHE_SOUND) {
        Arena *scratch = arena_child(arena);
        const Phase before = reporter_begin(reporter, "compiling");
        const fg_status status = compile(scratch, path, command, source, diagnostic);
        reporter_return(reporter, before);
        arena_free(scratch);
        TRY(status);
    }
    *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!*library)
        return FAIL(diagnostic, "cannot load the kernel: %s", dlerror());
    arena_defer(arena, close_library, *library);
    return FG_OK;
}
