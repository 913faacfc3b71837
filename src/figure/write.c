/* Writing a figure's files, and telling them from files that feigen did not write. */
#include "base/process.h"
#include "figure/script.h"
#include "figure/thinning.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define UNFINISHED ".feigen-part"
#define BYTES(literal) \
    { literal, sizeof(literal) - 1 }

enum { GLIMPSE = 512 };

typedef struct {
    const char *chars;
    size_t length;
} Bytes;

/* A picture is stamped by writing `stamp` over the `replaced` last bytes that gnuplot wrote. */
typedef struct {
    const char *name;
    Bytes opening, stamp;
    size_t replaced;
} Format;

static const Format formats[] = {
    [FIGURE_PNG] = {"png", BYTES("\x89PNG"),
                    BYTES("\0\0\0\x0ftEXtSoftware\0feigen"
                          "\xe7\x55\xfd\x70"
                          "\0\0\0\0IEND\xae\x42\x60\x82"),
                    12},
    [FIGURE_SVG] = {"svg", BYTES("<?xml"), BYTES("<!-- Written by feigen. -->\n"), 0},
    [FIGURE_PDF] = {"pdf", BYTES("%PDF"), BYTES("% Written by feigen.\n"), 0},
    [FIGURE_NONE] = {.name = "none"},
};
static const Bytes signature = BYTES(SCRIPT_SIGNATURE);

const char *figure_format_name(FigureFormat format) {
    return formats[format].name;
}

/* The two ends of a file. They are empty for anything but a regular file that can be read. */
typedef struct {
    char path[PATH_MAX];
    bool exists;
    char head[GLIMPSE], tail[GLIMPSE];
} Glimpse;

static Glimpse glimpse(const char *stem, const char *extension) {
    Glimpse file = {0};
    struct stat facts;
    snprintf(file.path, sizeof file.path, "%s.%s", stem, extension);
    file.exists = lstat(file.path, &facts) == 0;
    const int descriptor =
        file.exists && S_ISREG(facts.st_mode) ? open(file.path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return file;
    const off_t length = facts.st_size < GLIMPSE ? facts.st_size : GLIMPSE;
    if (pread(descriptor, file.head, (size_t)length, 0) != length ||
        pread(descriptor, file.tail + GLIMPSE - length, (size_t)length, facts.st_size - length) !=
            length)
        file.head[0] = file.tail[GLIMPSE - 1] = 0;
    close(descriptor);
    return file;
}

static bool opens_with(const Glimpse *file, Bytes bytes) {
    return memcmp(file->head, bytes.chars, bytes.length) == 0;
}

/* A picture is ours if it is stamped, or if running our script again would have made it. */
static bool is_our_picture(const Glimpse *picture, const Glimpse *script, const Format *format) {
    const Bytes stamp = format->stamp;
    if (memcmp(picture->tail + GLIMPSE - stamp.length, stamp.chars, stamp.length) == 0)
        return true;
    char choice[32];
    const int length = snprintf(choice, sizeof choice, "{ format = '%s' }", format->name);
    return opens_with(picture, format->opening) && opens_with(script, signature) &&
           memmem(script->head, GLIMPSE, choice, (size_t)length);
}

fg_status figure_check_paths(const char *stem, FigureFormat format, bool force,
                             Diagnostic *diagnostic) {
    if (format == FIGURE_NONE || force)
        return FG_OK;
    const Glimpse script = glimpse(stem, "gp"), data = glimpse(stem, "dat");
    const Glimpse picture = glimpse(stem, formats[format].name);
    const char *foreign = NULL;
    if (picture.exists && !is_our_picture(&picture, &script, &formats[format]))
        foreign = picture.path;
    if (data.exists && !opens_with(&data, signature))
        foreign = data.path;
    if (script.exists && !opens_with(&script, signature))
        foreign = script.path;
    if (foreign)
        return REFUSE(diagnostic,
                      "'%s' exists and feigen did not write it; choose another name with -o, or "
                      "replace it with --force",
                      foreign);
    return FG_OK;
}

/* A file that takes its name only once it is complete. */
typedef struct {
    const char *path;
    char *draft;
    FILE *stream;
} Output;

static void discard(void *resource) {
    const Output *output = resource;
    if (output->stream)
        fclose(output->stream);
    unlink(output->draft);
}

static Output *output_new(Arena *arena, const char *stem, const char *extension) {
    Output *output = NEW(arena, Output, 1);
    output->path = string_format(arena, "%s.%s", stem, extension);
    output->draft = string_format(arena, "%s" UNFINISHED, output->path);
    unlink(output->draft);
    arena_defer(arena, discard, output);
    return output;
}

static fg_status cannot_write(const Output *output, Diagnostic *diagnostic) {
    return FAIL(diagnostic, "cannot write '%s': %s", output->path, strerror(errno));
}

static fg_status output_open(Output *output, const char *mode, Diagnostic *diagnostic) {
    output->stream = fopen(output->draft, mode);
    return output->stream ? FG_OK : cannot_write(output, diagnostic);
}

static fg_status output_close(Output *output, Diagnostic *diagnostic) {
    const bool failed = ferror(output->stream);
    const bool closed = fclose(output->stream) == 0;
    output->stream = NULL;
    return closed && !failed ? FG_OK : cannot_write(output, diagnostic);
}

static fg_status output_publish(const Output *output, Diagnostic *diagnostic) {
    return rename(output->draft, output->path) == 0 ? FG_OK : cannot_write(output, diagnostic);
}

static fg_status write_sources(const Figure *figure, Arena *arena, const char *stem,
                               FigureFormat format, Diagnostic *diagnostic) {
    Output *data = output_new(arena, stem, "dat"), *script = output_new(arena, stem, "gp");
    const char *slash = strrchr(stem, '/');
    TRY(output_open(data, "wbx", diagnostic));
    const char *text =
        script_of_figure(arena, figure, slash ? slash + 1 : stem, format, data->stream);
    TRY(output_close(data, diagnostic));
    TRY(output_open(script, "wx", diagnostic));
    fputs(text, script->stream);
    TRY(output_close(script, diagnostic));
    TRY(output_publish(data, diagnostic));
    return output_publish(script, diagnostic);
}

static fg_status render(Arena *arena, const char *stem, const Format *format,
                        Diagnostic *diagnostic) {
    Output *picture = output_new(arena, stem, format->name);
    const char *slash = strrchr(stem, '/');
    const char *folder = slash ? string_copy(arena, stem, (size_t)(slash - stem) + 1) : NULL;
    const char *script = string_format(arena, "./%s.gp", slash ? slash + 1 : stem);
    static const char to_draft[] = "suffix = '" UNFINISHED "'";
    const char *const arguments[] = {"gnuplot", "--default-settings", "-e", to_draft, script, NULL};
    Text said = text_new(arena);
    if (process_run(arguments, folder, &said, diagnostic) != FG_OK) {
        const char *last = string_trim(arena, said.chars, said.length);
        last = strrchr(last, '\n') ? strrchr(last, '\n') + 1 : last;
        return FAIL(diagnostic, "cannot draw '%s': %s%s%s", picture->path, diagnostic->message,
                    *last ? ": " : "", last);
    }
    TRY(output_open(picture, "r+b", diagnostic));
    if (fseek(picture->stream, -(long)format->replaced, SEEK_END) != 0)
        return FAIL(diagnostic, "cannot draw '%s': gnuplot wrote nothing", picture->path);
    fwrite(format->stamp.chars, 1, format->stamp.length, picture->stream);
    TRY(output_close(picture, diagnostic));
    return output_publish(picture, diagnostic);
}

fg_status figure_write(const Figure *figure, const char *stem, FigureFormat format, bool force,
                       const Reporter *reporter, Diagnostic *diagnostic) {
    if (format == FIGURE_NONE)
        return FG_OK;
    TRY(figure_check_paths(stem, format, force, diagnostic));
    for (size_t i = 0; i < figure->panels.count; i++)
        for (size_t j = 0; j < figure->panels.items[i]->series.count; j++)
            series_finish(figure->panels.items[i]->series.items[j]);

    Arena *arena = arena_child(figure->arena);
    fg_status status = write_sources(figure, arena, stem, format, diagnostic);
    if (status == FG_OK && process_exists("gnuplot"))
        status = render(arena, stem, &formats[format], diagnostic);
    else if (status == FG_OK)
        reporter_warn(
            reporter,
            "gnuplot was not found, so '%s.%s' was not drawn%s; install gnuplot and run "
            "it on '%s.gp'",
            stem, formats[format].name,
            glimpse(stem, formats[format].name).exists ? " (it shows an earlier run)" : "", stem);
    arena_free(arena);
    return status;
}
