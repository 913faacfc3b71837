/* feigen run STUDY.ini, and its report. */
#include "base/clock.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(study, .init = scratch_open, .fini = scratch_close, .timeout = 300);

static void put(const char *name, const char *text) {
    scratch_write(scratch_path(name), text, strlen(text));
}

static const char *content(const char *name) {
    return scratch_read(scratch_path(name), NULL);
}

static bool exists(const char *name) {
    return access(scratch_path(name), F_OK) == 0;
}

static Computed opened(const char *name) {
    Result *result;
    Diagnostic diagnostic;
    ASSERT_OK(result_open(&result, scratch_arena, scratch_path(name), &diagnostic));
    return (Computed){result, name, "", ""};
}

static Ran expect_counts(const char *command, int computed_jobs, int kept_jobs, int failed_jobs) {
    const Ran ran = feigen("%s --json", command);
    cr_expect_eq(ran.status, failed_jobs > 0, "%s", ran.err);
    expect_text(ran.out, string_format(scratch_arena,
                                       "\"computed\": %d,\n  \"up_to_date\": %d,\n  \"failed\": %d",
                                       computed_jobs, kept_jobs, failed_jobs));
    return ran;
}

#define ORBITS "analysis = orbit\nmodel = logistic\nfigure = none\n"

Test(study, a_typo_in_the_last_job_stops_the_first) {
    put("s.ini", ORBITS "[a]\n[b]\nsweep = q=1:2\n");
    refused("s.ini:6: [b]", "run s.ini");
    cr_expect(!exists("results"));
}

Test(study, only_what_has_changed_runs_again) {
    mkdir(scratch_path("my é"), 0777);
    put("my é/m.ode", "x(t+1) = x/2\ninit x=1\n");
    put("my é/s.ini", ORBITS "[a]\nmodel = m.ode\n[b]\ntime = 5\n"
                             "[c]\nanalysis = bifurcation\nsweep = r=3:4:8\noutput = own/c.h5\n");
    expect_counts("run 'my é/s.ini'", 3, 0, 0);
    cr_expect(exists("results/s/a.h5") && exists("my é/own/c.h5"));
    expect_text(content("results/s/index.html"), "href=\"../../my%20%C3%A9/own/c.h5\"");
    expect_counts("run 'my é/s.ini' --threads 1", 0, 3, 0);
    put("my é/m.ode", "x(t+1) = x/4\ninit x=1\n");
    expect_counts("run 'my é/s.ini'", 1, 2, 0);
    cr_expect_eq(value_of(opened("results/s/a.h5"), "state", 1), 0.25);
    put("s.ini", ORBITS "[b]\ntime = 6\n");
    expect_counts("run s.ini", 1, 0, 0);
    expect_counts("run s.ini --figure svg", 0, 1, 0);
    cr_expect(exists("results/s/b.svg"), "a missing figure is drawn without computing");
}

Test(study, the_results_of_another_version_are_not_up_to_date) {
    put("s.ini", ORBITS "[a]\n");
    expect_counts(MOCK "run s.ini", 1, 0, 0);
    expect_counts(MOCK "run s.ini", 0, 1, 0);
    expect_text(computed("run results/s/a.h5").err,
                "made by feigen 0.0.0-mock, and this is " FEIGEN_VERSION);
    expect_counts("run s.ini", 1, 0, 0);
    expect_counts("run s.ini", 0, 1, 0);
    cr_expect_str_empty(computed("run results/s/a.h5").err);
}

Test(study, a_failed_job_does_not_stop_the_others) {
    put("wall", "not a folder");
    put("s.ini", ORBITS "[a]\noutput = wall/a.h5\n[b]\n");
    expect_text(expect_counts("run s.ini -o out", 1, 0, 1).err, "[a] cannot write wall/a.h5");
    cr_expect(exists("out/b.h5"));
    expect_text(content("out/index.html"), "This job failed: cannot write wall/a.h5");
}

Test(study, other_files_are_left_alone) {
    put("s.ini", ORBITS "[a]\n[b]\n");
    put("index.html", "mine");
    refused("index.html exists", "run s.ini -o .");
    put("b.h5", "mine too");
    refused("[b] ./b.h5 exists", "run s.ini -o .");
    cr_expect(!exists("a.h5") && string_equal(content("index.html"), "mine"));
    expect_counts("run s.ini -o . --force", 2, 0, 0);
    refused("is a folder", "run s.ini -o x.h5");
}

Test(study, content_decides_what_a_file_is) {
    const Computed run = computed("orbit henon");
    cr_assert_eq(rename(scratch_path(run.path), scratch_path("result.ini")), 0);
    expect_same_datasets(run, computed("run result.ini"));
    const char text[] = "analysis=orbit\r\nmodel=logistic\r\nfigure=none\r\n[a]\r\ntime=3";
    char utf16[2 * sizeof text] = "\xff\xfe";
    for (size_t i = 0; text[i]; i++)
        utf16[2 * i + 2] = text[i];
    scratch_write(scratch_path("study.h5"), utf16, sizeof utf16);
    expect_counts("run study.h5", 1, 0, 0);
    cr_expect_eq(count_of(opened("results/study/a.h5"), "t"), 4);
}

Test(study, the_report_keeps_text_as_text_and_its_command_repeats_the_job) {
    put("s.ini", "title = </title><script>a</script>\n[<img src=x onerror=b> \"q\" & %41]\n"
                 "analysis = orbit\nnote = <b>c</b>\nset = k=2*(1+1)\n"
                 "equations =\n  #: title </pre>`d` $(e) it's\n  par k=1\n  x' = -k*x\n  init x=1\n"
                 "output = \"a #1?'.h5\"\n");
    expect_counts("run s.ini -o out", 1, 0, 0);
    cr_assert_eq(rename(scratch_path("a #1?'.h5"), scratch_path("first.h5")), 0);
    scratch_python(
        "import html.parser, os, subprocess, urllib.parse\n"
        "class Page(html.parser.HTMLParser):\n"
        "    tags, links, texts, place = [], [], {}, None\n"
        "    def handle_starttag(self, tag, pairs):\n"
        "        self.tags.append(tag)\n"
        "        self.place = dict(pairs).get('class', tag)\n"
        "        self.links += [v for k, v in pairs if k in ('href', 'src') and tag != 'link']\n"
        "    def handle_data(self, data):\n"
        "        self.texts.setdefault(self.place, data)\n"
        "page = Page()\n"
        "page.feed(open('out/index.html', encoding='utf-8').read())\n"
        "assert not {'script', 'b'} & set(page.tags) and page.tags.count('img') == 1\n"
        "assert page.texts['h1'] == '</title><script>a</script>'\n"
        "assert page.texts['h2'] == '1. <img src=x onerror=b> \"q\" & %41'\n"
        "assert '</pre>`d` $(e)' in page.texts['wrapped']\n"
        "path = '" BUILD_FOLDER ":' + os.environ['PATH']\n"
        "subprocess.run(page.texts['wrapped command'], shell=True, check=True,\n"
        "               env=dict(os.environ, PATH=path), stdout=subprocess.DEVNULL)\n"
        "files = [urllib.parse.urlsplit(link) for link in page.links if link[0] != '#']\n"
        "assert len(files) == 6 and not any(link.scheme or link.netloc for link in files)\n"
        "assert all(os.path.isfile('out/' + urllib.parse.unquote(link.path)) for link in files)\n");
    expect_same_datasets(opened("first.h5"), opened("a #1?'.h5"));
}

Test(study, an_interrupted_study_stops_and_resumes) {
    put("s.ini", ORBITS "[a]\n[b]\nanalysis = lyapunov\ntime = 1e13\n[c]\n");
    const Running running = feigen_start("run s.ini -o out");
    for (int waits = 0; waits < 6000 && !exists("out/b.h5.feigen-lock"); waits++)
        clock_sleep(0.01);
    kill(running.pid, SIGINT);
    const Ran ran = feigen_wait(running);
    cr_expect_eq(ran.status, 1);
    expect_text(ran.err, "the same command resumes it");
    cr_expect(!exists("out/c.h5"));
    expect_text(content("out/index.html"), "not run");
    put("s.ini", ORBITS "[a]\n[b]\nanalysis = lyapunov\ntime = 1e3\n[c]\n");
    expect_counts("run s.ini -o out", 2, 1, 0);
}
