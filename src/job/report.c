#include "job/report.h"

#include "base/decode.h"
#include "base/file.h"
#include "base/path.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char opening[] = "<!DOCTYPE html>\n<!-- Written by feigen. -->\n";

static const char head[] =
    "<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"script-src 'none'; object-src "
    "'none'\">\n"
    "<link rel=\"icon\" href=\"data:,\">\n"
    "<style>\n"
    "body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;\n"
    "       max-width: 88rem; margin: 0 auto; padding: 1rem 1.5rem 4rem; overflow-wrap: anywhere "
    "}\n"
    "h1, h2 { line-height: 1.2; margin: 1rem 0 .4rem }\n"
    "h3 { font-size: .8rem; letter-spacing: .05em; text-transform: uppercase; color: #555;\n"
    "     margin: 1rem 0 .2rem }\n"
    "p { max-width: 56rem; margin: .4rem 0 }\n"
    "a { color: #0062a0 }\n"
    "nav ol { columns: 24rem; column-gap: 3rem; padding-left: 2.5rem }\n"
    "nav li { break-inside: avoid }\n"
    "section { border-top: 1px solid #ccc; margin-top: 2rem }\n"
    ".job { display: flex; flex-wrap: wrap; gap: 0 1.5rem; align-items: flex-start }\n"
    ".job > * { flex: 1 1 30rem; min-width: 0 }\n"
    "img { width: 100%; margin-top: 1rem }\n"
    "pre { font-size: .8rem; background: #f4f4f2; margin: 0; padding: .6rem; overflow: auto;\n"
    "      max-height: 32rem }\n"
    "pre.wrapped { white-space: pre-wrap }\n"
    ".aside { color: #555 }\n"
    ".warning, .failure { border-left: 4px solid #e69f00; padding-left: .6rem;\n"
    "                     white-space: pre-wrap }\n"
    ".failure { border-color: #d55e00 }\n"
    "nav strong { color: #b34700 }\n"
    "</style>\n";

static const char *escaped(Arena *arena, const char *string) {
    Text text = text_new(arena);
    for (const char *c = utf8_printable(arena, string); *c; c++)
        if (strchr("&<>\"'", *c))
            text_printf(&text, "&#%d;", *c);
        else
            text_append(&text, c, 1);
    return text.chars;
}

/* Relative to the page, so that the folder can be moved. */
static const char *address_of(Arena *arena, const Study *study, const char *path) {
    Text text = text_new(arena);
    for (const char *c = path_from(arena, study->folder, path); *c; c++)
        if (isalnum((unsigned char)*c) || strchr("-._/", *c))
            text_append(&text, c, 1);
        else
            text_printf(&text, "%%%02X", (unsigned char)*c);
    return text.chars;
}

static void add_paragraph(Text *page, const char *class_name, const char *text) {
    if (text)
        text_printf(page, "<p class=\"%s\">%s</p>\n", class_name, escaped(page->arena, text));
}

static void add_block(Text *page, const char *heading, const char *class_name, const char *text) {
    if (text)
        text_printf(page, "<h3>%s</h3>\n<pre class=\"%s\">\n%s</pre>\n", heading, class_name,
                    escaped(page->arena, text));
}

static void add_link(Text *page, const Study *study, const char *path, const char *label) {
    if (path && access(path, F_OK) == 0)
        text_printf(page, "<a href=\"%s\">%s</a> &ensp;\n", address_of(page->arena, study, path),
                    label);
}

static void add_links(Text *page, const Study *study, const StudyJob *job) {
    Arena *arena = page->arena;
    const char *stem = job_stem(arena, job->output);
    const bool drawn = job->figure_path || !settings_has(&job->job.settings, OPTION_FIGURE) ||
                       !string_equal(job->job.settings.values[OPTION_FIGURE].items[0], "none");
    text_printf(page, "<h3>Files</h3>\n<p>\n");
    add_link(page, study, job->output, "Data (HDF5)");
    add_link(page, study, job->figure_path, "Figure");
    add_link(page, study, drawn ? string_format(arena, "%s.gp", stem) : NULL, "gnuplot script");
    add_link(page, study, drawn ? string_format(arena, "%s.dat", stem) : NULL, "The script's data");
    text_printf(page, "</p>\n");
}

static void add_job(Text *page, const Study *study, const StudyJob *job, size_t number) {
    Arena *arena = page->arena;
    const char *title = escaped(arena, job->title);
    text_printf(page, "<section id=\"job-%zu\">\n<h2>%zu. %s</h2>\n", number, number, title);
    add_paragraph(page, "note", job->note);
    if (!job->summary)
        add_paragraph(page, "failure",
                      job->error ? string_format(arena, "This job failed: %s", job->error)
                                 : "This job has not been run to its end.");
    for (size_t i = 0; i < job->warnings.count; i++)
        add_paragraph(page, "warning", string_format(arena, "Warning: %s", job->warnings.items[i]));
    text_printf(page, "<div class=\"job\">\n");
    if (job->figure_path && !string_equal(strrchr(job->figure_path, '.'), ".pdf")) {
        const char *address = address_of(arena, study, job->figure_path);
        text_printf(page, "<a href=\"%s\"><img src=\"%s\" alt=\"Figure: %s\"></a>\n", address,
                    address, title);
    }
    text_printf(page, "<div>\n");
    add_block(page, "Summary", "table", job->summary);
    add_block(page, "Equations", "wrapped", job->equations);
    add_block(page, "To repeat it", "wrapped command", report_command(arena, &job->job));
    if (job->summary)
        add_links(page, study, job);
    text_printf(page, "</div>\n</div>\n</section>\n");
}

static Text compose(Arena *arena, const Study *study) {
    Text page = text_new(arena);
    const char *title = escaped(arena, study->title);
    text_printf(&page, "%s%s<title>%s</title>\n</head>\n<body>\n<h1>%s</h1>\n", opening, head,
                title, title);
    add_paragraph(&page, "note", study->note);
    add_paragraph(&page, "aside",
                  string_format(arena,
                                "Made by feigen %s from %s. The paths in commands start from the "
                                "folder in which the study was run.",
                                fg_version(), study->path));
    text_printf(&page, "<nav>\n<ol>\n");
    for (size_t i = 0; i < study->job_count; i++) {
        const StudyJob *job = &study->jobs[i];
        text_printf(&page, "<li><a href=\"#job-%zu\">%s</a>", i + 1, escaped(arena, job->title));
        if (!job->summary)
            text_printf(&page, " <strong>%s</strong>", job_outcome_label(job->outcome));
        text_printf(&page, "</li>\n");
    }
    text_printf(&page, "</ol>\n</nav>\n");
    for (size_t i = 0; i < study->job_count; i++)
        add_job(&page, study, &study->jobs[i], i + 1);
    text_printf(&page, "</body>\n</html>\n");
    return page;
}

fg_status report_prepare(const Study *study, Diagnostic *diagnostic) {
    struct stat facts;
    if (!study->force && lstat(study->report_path, &facts) == 0 &&
        (S_ISLNK(facts.st_mode) || !file_starts_with(study->report_path, opening)))
        return REFUSE(diagnostic,
                      "%s exists and feigen did not write it; choose another folder with -o, or "
                      "replace it with --force",
                      study->report_path);
    TRY(path_make_folder(study->arena, study->folder, study->report_path, diagnostic));
    if (access(string_format(study->arena, "%s/.", study->folder), W_OK | X_OK) != 0)
        return file_cannot_write(study->report_path, diagnostic);
    return FG_OK;
}

fg_status report_write(const Study *study, Diagnostic *diagnostic) {
    TRY(report_prepare(study, diagnostic));
    Arena *arena = arena_child(study->arena);
    const Text page = compose(arena, study);
    const char *partial =
        string_format(arena, "%s.feigen-partial-%ld", study->report_path, (long)getpid());
    fg_status status = FG_OK;
    if (!file_write_text(partial, &page) || rename(partial, study->report_path) != 0) {
        status = file_cannot_write(study->report_path, diagnostic);
        unlink(partial);
    }
    arena_free(arena);
    return status;
}
