/* Real MPI ranks, on this machine only. The settings are Open MPI's; others ignore them. */
#include "sweep/interrupt.h"

#ifdef MPIEXEC
enum { WITHOUT_MPI = false };
#else
enum { WITHOUT_MPI = true };
#define MPIEXEC ""
#endif

#define MPIRUN                                                                      \
    "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 "   \
    "OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none "        \
    "OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_rmaps_base_oversubscribe=1 "           \
    "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe "                         \
    "OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_odls_base_sigkill_timeout=0 " \
    "ASAN_OPTIONS=detect_leaks=0 FEIGEN_TALLY=1 '" MPIEXEC "' "
#define RANKS(count) "-n " #count " '" BUILD_FOLDER "/feigen-mpi' "

TestSuite(cluster, .init = scratch_open, .fini = scratch_close, .timeout = 300,
          .disabled = WITHOUT_MPI);

static size_t occurrences(const char *text, const char *part) {
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

Test(cluster, four_ranks_share_the_work_and_write_the_bits_of_one_process) {
    const char *job = paced(CHART, 0.7);
    const Computed together = computed(MPIRUN RANKS(4) "%s --threads 2", job);
    expect_same_datasets(computed("%s", job), together);
    cr_expect_eq(occurrences(together.out, "lyapunov"), 1, "%s", together.out);
    expect_text(together.err, "relay: tiles=");
    cr_expect_null(strstr(together.err, "relay: tiles=0 "));
}

Test(cluster, ranks_may_differ_in_engine_vector_width_and_threads) {
#define TREE "bifurcation logistic --sweep r=3.5:4.1:3000 --time 20000 "
    const Computed together =
        computed(MPIRUN RANKS(1) TREE SLOWLY "--figure none -o result-1.h5 : -n 1 /usr/bin/env "
                                             "FEIGEN_VECTOR_WIDTH=4 FEIGEN_CACHE=own '" BUILD_FOLDER
                                             "/feigen-mpi' " TREE "--threads 3");
    expect_same_datasets(computed(TREE), together);
}

Test(cluster, jobs_with_fewer_items_than_ranks_finish) {
    const char *const jobs[] = {"orbit henon --time 300000",
                                "orbit lorenz --sweep rho=20,28 --time 50"};
    for (size_t i = 0; i < COUNT_OF(jobs); i++)
        expect_same_datasets(computed("%s", jobs[i]), computed(MPIRUN RANKS(3) "%s", jobs[i]));
}

/* The processes that mpirun started, in the order of their ranks. */
static void find_ranks(pid_t *ranks, size_t count, Running mpirun) {
    const int pid = (int)mpirun.pid;
    FILE *file = fopen(string_format(scratch_arena, "/proc/%d/task/%d/children", pid, pid), "r");
    cr_assert_not_null(file);
    char line[256] = "", *rest = line;
    cr_assert_not_null(fgets(line, sizeof line, file));
    fclose(file);
    for (size_t i = 0; i < count; i++) {
        ranks[i] = (pid_t)strtol(rest, &rest, 10);
        cr_assert_gt(ranks[i], 0);
    }
}

Test(cluster, a_dead_or_signalled_rank_ends_the_job_and_the_same_command_resumes) {
    const char *job = paced(CHART, 4);
    unsigned short seed[3] = {3, 1, 4};
    const struct {
        size_t rank;
        int signal;
    } blows[] = {{1, SIGKILL}, {0, SIGKILL}, {1, SIGTERM}};
    for (size_t i = 0; i < COUNT_OF(blows); i++) {
        const Running running = feigen_start(MPIRUN RANKS(2) "%s " SLOWLY TO_OUT, job);
        await_journal(running);
        pid_t ranks[2];
        find_ranks(ranks, COUNT_OF(ranks), running);
        clock_sleep(0.1 * erand48(seed));
        kill(ranks[blows[i].rank], blows[i].signal);
        const Ran ran = feigen_wait(running);
        cr_expect_neq(ran.status, 0);
        cr_expect_null(scratch_match("out.h5"));
        if (blows[i].signal == SIGTERM)
            cr_expect_eq(occurrences(ran.err, "run the same command"), 1, "%s", ran.err);
    }
    expect_resumed(feigen(MPIRUN RANKS(3) "%s " TO_OUT, job), job);
}

Test(cluster, ranks_leave_and_take_up_checkpoints) {
    const char *job = paced(LINES, 1);
    const Running running = feigen_start(MPIRUN RANKS(3) "%s " SLOWLY TO_OUT, job);
    await_start();
    pid_t ranks[3];
    find_ranks(ranks, COUNT_OF(ranks), running);
    await_checkpoint(ranks, COUNT_OF(ranks));
    kill(ranks[0], SIGTERM);
    expect_text(feigen_wait(running).err, "is kept");
    expect_resumed(feigen(MPIRUN RANKS(3) "%s --threads 1 " TO_OUT, job), job);
}

Test(cluster, the_coordinator_alone_reduces_and_a_failure_there_ends_all_and_keeps_the_work) {
#define MOCK_RANKS "-n 3 '" BUILD_FOLDER "/mock-feigen-mpi' "
    const Ran failed = feigen("MOCK_REDUCE=fail " MPIRUN MOCK_RANKS RESIDUES TO_OUT);
    cr_expect_eq(failed.status, 1);
    cr_expect_eq(occurrences(failed.err, "of the work is kept"), 1, "%s", failed.err);
    cr_expect_null(scratch_match("out.h5"));
    expect_resumed(feigen(MPIRUN MOCK_RANKS RESIDUES TO_OUT), MOCK RESIDUES);

    const Computed together = computed(MPIRUN MOCK_RANKS RESIDUES "--threads 2");
    cr_expect_eq(occurrences(together.err, "reducing"), 1, "%s", together.err);
    cr_expect_null(strstr(together.err, "relay: tiles=0 "));
    expect_same_datasets(computed(MOCK RESIDUES), together);
}

Test(cluster, a_fault_on_one_rank_ends_all_and_is_told_once) {
    const char *const cases[][2] = {
        {"period henon --time 77 " TO_OUT, "rank 1 has a different job"},
        {"period ./absent.ode " TO_OUT, "rank 1: "},
        {"run absent.h5", "rank 1: "},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Ran ran =
            feigen(MPIRUN RANKS(1) "period henon " TO_OUT " : " RANKS(1) "%s", cases[i][0]);
        cr_expect_neq(ran.status, 0);
        cr_expect_eq(occurrences(ran.err, cases[i][1]), 1, "%s", ran.err);
        cr_expect_str_empty(scratch_listing());
    }
    const Ran refusal = feigen(MPIRUN RANKS(2) "period henon --bogus");
    cr_expect_eq(refusal.status, 2);
    cr_expect_eq(occurrences(refusal.err, "feigen: "), 1, "%s", refusal.err);
}

Test(cluster, ranks_share_a_study_and_one_reports) {
    static const char study[] = "analysis = lyapunov\nmodel = logistic\nfigure = none\ntime = 500\n"
                                "[a]\n[b]\noutput = s.ini/b.h5\n[c]\nanalysis = equilibria\n";
    scratch_write(scratch_path("s.ini"), study, sizeof study - 1);
    const char *const counts[] = {"computed    2\n", "up to date  2\n"};
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        const Ran ran = feigen(MPIRUN RANKS(3) "run s.ini -o out");
        cr_expect_eq(ran.status, 1, "%s", ran.err);
        cr_expect_eq(occurrences(ran.out, counts[i]), 1, "%s", ran.out);
        cr_expect_eq(occurrences(ran.err, "[b] cannot write"), 1, "%s", ran.err);
    }
    expect_text(scratch_read(scratch_path("out/index.html"), NULL), "href=\"c.h5\"");
}
