/* Writing a figure's files, and telling them from files that feigen did not write. */
#include "base/process.h"
#include "figure/script.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define UNFINISHED ".feigen-part"
#define BYTES(literal) \
    { literal, sizeof(literal) - 1 }

enum { END_BYTES = 512 };

typedef struct {
    const char *chars;
    size_t length;
} Bytes;

/* A picture is stamped by writing `stamp` over the `replaced` last bytes that gnuplot wrote. */
typedef struct {
    Bytes opening, stamp;
    size_t replaced;
} PictureFormat;

static const PictureFormat formats[] = {
    [FIGURE_PNG] = {BYTES("\x89PNG"),
                    BYTES("\0\0\0\x0ftEXtSoftware\0feigen"
                          "\xe7\x55\xfd\x70"
                          "\0\0\0\0IEND\xae\x42\x60\x82"),
                    12},
    [FIGURE_SVG] = {BYTES("<?xml"), BYTES("<!-- Written by feigen. -->\n"), 0},
    [FIGURE_PDF] = {BYTES("%PDF"), BYTES("% Written by feigen.\n"), 0},
};
static const Bytes signature = BYTES(SCRIPT_SIGNATURE);

/* The two ends of a file. They are empty for anything but a regular file that can be read. */
typedef struct {
    char path[PATH_MAX];
    bool exists;
    char head[END_BYTES], tail[END_BYTES];
} FileEnds;

static FileEnds read_ends(const char *stem, const char *extension) {
    FileEnds file = {0};
    struct stat facts;
    snprintf(file.path, sizeof file.path, "%s.%s", stem, extension);
    file.exists = lstat(file.path, &facts) == 0;
    const int descriptor =
        file.exists && S_ISREG(facts.st_mode) ? open(file.path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return file;
    const off_t length = facts.st_size < END_BYTES ? facts.st_size : END_BYTES;
    if (pread(descriptor, file.head, (size_t)length, 0) != length ||
        pread(descriptor, file.tail + END_BYTES - length, (size_t)length, facts.st_size - length) !=
            length)
        file.head[0] = file.tail[END_BYTES - 1] = 0;
    close(descriptor);
    return file;
}

static bool opens_with(const FileEnds *file, Bytes bytes) {
    return memcmp(file->head, bytes.chars, bytes.length) == 0;
}

/* A picture is ours if it is stamped, or if running our script again would have made it. */
static bool is_our_picture(const FileEnds *picture, const FileEnds *script, FigureFormat format) {
    const Bytes stamp = formats[format].stamp;
    if (memcmp(picture->tail + END_BYTES - stamp.length, stamp.chars, stamp.length) == 0)
        return true;
    char choice[32];
    const int length =
        snprintf(choice, sizeof choice, "{ format = '%s' }", figure_format_name(format));
    return opens_with(picture, formats[format].opening) && opens_with(script, signature) &&
           memmem(script->head, END_BYTES, choice, (size_t)length);
}

fg_status figure_check_paths(const char *stem, FigureFormat format, bool force,
                             Diagnostic *diagnostic) {
    if (format == FIGURE_NONE || force)
        return FG_OK;
    const FileEnds script = read_ends(stem, "gp"), data = read_ends(stem, "dat");
    const FileEnds picture = read_ends(stem, figure_format_name(format));
    const char *foreign = NULL;
    if (picture.exists && !is_our_picture(&picture, &script, format))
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
} DraftFile;

static void discard(void *resource) {
    const DraftFile *file = resource;
    if (file->stream)
        fclose(file->stream);
    unlink(file->draft);
}

static DraftFile *draft_named(Arena *arena, const char *path, char *draft) {
    DraftFile *file = NEW(arena, DraftFile, 1);
    *file = (DraftFile){path, draft, NULL};
    unlink(draft);
    arena_defer(arena, discard, file);
    return file;
}

static DraftFile *draft_new(Arena *arena, const char *stem, const char *extension) {
    const char *path = string_format(arena, "%s.%s", stem, extension);
    return draft_named(arena, path, string_format(arena, "%s" UNFINISHED, path));
}

static fg_status cannot_write(const DraftFile *file, Diagnostic *diagnostic) {
    return FAIL(diagnostic, "cannot write '%s': %s", file->path, strerror(errno));
}

static fg_status draft_open(DraftFile *file, const char *mode, Diagnostic *diagnostic) {
    file->stream = fopen(file->draft, mode);
    return file->stream ? FG_OK : cannot_write(file, diagnostic);
}

static fg_status draft_close(DraftFile *file, Diagnostic *diagnostic) {
    const bool failed = ferror(file->stream);
    const bool closed = fclose(file->stream) == 0;
    file->stream = NULL;
    return closed && !failed ? FG_OK : cannot_write(file, diagnostic);
}

static fg_status draft_publish(const DraftFile *file, Diagnostic *diagnostic) {
    return rename(file->draft, file->path) == 0 ? FG_OK : cannot_write(file, diagnostic);
}

static fg_status draft_of_text(DraftFile *file, const char *text, Diagnostic *diagnostic) {
    TRY(draft_open(file, "wx", diagnostic));
    fputs(text, file->stream);
    return draft_close(file, diagnostic);
}

static fg_status write_sources(const Page *page, Arena *arena, const char *stem,
                               FigureFormat format, Diagnostic *diagnostic) {
    DraftFile *data = draft_new(arena, stem, "dat"), *script = draft_new(arena, stem, "gp");
    TRY(draft_open(data, "wbx", diagnostic));
    const char *text = script_of_page(arena, page, basename(stem), format, data->stream);
    TRY(draft_close(data, diagnostic));
    TRY(draft_of_text(script, text, diagnostic));
    TRY(draft_publish(data, diagnostic));
    return draft_publish(script, diagnostic);
}

static fg_status run_script(Arena *arena, const char *stem, const char *script_path,
                            FigureFormat format, Diagnostic *diagnostic) {
    DraftFile *picture = draft_new(arena, stem, figure_format_name(format));
    const char *slash = strrchr(stem, '/');
    const char *folder = slash ? string_copy(arena, stem, (size_t)(slash - stem) + 1) : NULL;
    const char *script = string_format(arena, "./%s", basename(script_path));
    static const char to_draft[] = "suffix = '" UNFINISHED "'";
    const char *const arguments[] = {"gnuplot", "--default-settings", "-e", to_draft, script, NULL};
    Text said = text_new(arena);
    if (process_run(arguments, folder, &said, diagnostic) != FG_OK) {
        const char *last = string_trim(arena, said.chars, said.length);
        last = strrchr(last, '\n') ? strrchr(last, '\n') + 1 : last;
        return FAIL(diagnostic, "cannot draw '%s': %s%s%s", picture->path, diagnostic->message,
                    *last ? ": " : "", last);
    }
    TRY(draft_open(picture, "r+b", diagnostic));
    if (fseek(picture->stream, -(long)formats[format].replaced, SEEK_END) != 0)
        return FAIL(diagnostic, "cannot draw '%s': gnuplot wrote nothing", picture->path);
    fwrite(formats[format].stamp.chars, 1, formats[format].stamp.length, picture->stream);
    TRY(draft_close(picture, diagnostic));
    return draft_publish(picture, diagnostic);
}

/* The pixmaps and their script stay drafts, and so go with the arena. */
static fg_status render_with_pixmaps(const Page *page, const Pixmap *pixmaps, Arena *arena,
                                     const char *stem, FigureFormat format,
                                     Diagnostic *diagnostic) {
    for (size_t i = 0; i < page->frames.count; i++) {
        if (!pixmaps[i].pixels)
            continue;
        char *path = string_format(arena, "%s" PIXMAP_ENDING, stem, i);
        DraftFile *file = draft_named(arena, path, path);
        TRY(draft_open(file, "wbx", diagnostic));
        pixmap_write(&pixmaps[i], file->stream);
        TRY(draft_close(file, diagnostic));
    }
    DraftFile *script = draft_new(arena, stem, "gp");
    TRY(draft_of_text(script, script_with_pixmaps(arena, page, basename(stem), format, pixmaps),
                      diagnostic));
    return run_script(arena, stem, script->draft, format, diagnostic);
}

/* A gnuplot that is older than 5.4 or lacks libgd has no pixmaps, and runs the user's script. */
static fg_status render(const Page *page, Arena *arena, const char *stem, FigureFormat format,
                        Diagnostic *diagnostic) {
    Pixmap *pixmaps = NEW(arena, Pixmap, page->frames.count);
    bool any = false;
    for (size_t i = 0; i < page->frames.count; i++) {
        pixmaps[i] = pixmap_of_frame(arena, &page->frames.items[i], format);
        any |= pixmaps[i].pixels != NULL;
    }
    if (any && render_with_pixmaps(page, pixmaps, arena, stem, format, diagnostic) == FG_OK)
        return FG_OK;
    return run_script(arena, stem, string_format(arena, "%s.gp", stem), format, diagnostic);
}

static void finish_panel(Panel *panel) {
    for (size_t i = 0; i < panel->series.count; i++)
        series_finish(panel->series.items[i]);
    if (panel->rasters.count && panel->dimensions == 2)
        panel->image = panel_image(panel, panel->arena);
}

fg_status figure_write(const Figure *figure, const char *stem, FigureFormat format, bool force,
                       const Reporter *reporter, Diagnostic *diagnostic) {
    if (format == FIGURE_NONE)
        return FG_OK;
    TRY(figure_check_paths(stem, format, force, diagnostic));
    for (size_t i = 0; i < figure->panels.count; i++)
        finish_panel(figure->panels.items[i]);

    Arena *arena = arena_child(figure->arena);
    const Page page = page_lay_out(arena, figure);
    fg_status status = write_sources(&page, arena, stem, format, diagnostic);
    if (status == FG_OK && process_find(&(struct stat){0}, "gnuplot"))
        status = render(&page, arena, stem, format, diagnostic);
    else if (status == FG_OK)
        reporter_warn(
            reporter,
            "gnuplot was not found, so '%s.%s' was not drawn%s; install gnuplot and run "
            "it on '%s.gp'",
            stem, figure_format_name(format),
            read_ends(stem, figure_format_name(format)).exists ? " (it shows an earlier run)" : "",
            stem);
    arena_free(arena);
    return status;
}
