/* Random piecewise-linear flows against their exact solutions. FEIGEN_TEST_FLOWS=N in the
 * environment multiplies the sample by N. */
#include "dynamics/growth.h"
#include "dynamics/outcome.h"
#include "support/piecewise_linear.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

TestSuite(random_flows, .init = scratch_open, .fini = scratch_close);

#define DURATION 8.0
#define ACCURATELY "--rtol 1e-11 --atol 1e-12 --engine interpreted"
#define MAX_GROWTH 5.0 /* ln of the stretch or shrinkage that leaves TOLERANCE within reach */
#define TOLERANCE 1e-6

enum { SAMPLE = 36, CYCLE_SAMPLE = 10, MIN_EVENTS = 3, MAX_EVENTS = 40 };

/* Three solvers and five spellings, so any 15 flows in a row have every pair. */
static const char *const solvers[] = {"auto", "dopri5", "rosenbrock"};

static size_t sample_size(size_t usual) {
    const char *factor = getenv("FEIGEN_TEST_FLOWS");
    return usual * (factor ? strtoul(factor, NULL, 10) : 1);
}

static const char *job_of(const PiecewiseFlow *flow, size_t index) {
    return string_format(scratch_arena, "-e '%s' --solver %s " ACCURATELY,
                         piecewise_text(scratch_arena, flow, (Spelling)(index % SPELLINGS)),
                         solvers[index % COUNT_OF(solvers)]);
}

static void expect_close(double actual, double expected, const char *what, const char *job) {
    cr_expect(actual == expected || fabs(actual - expected) <= TOLERANCE,
              "%s is %.12g, not %.12g, for %s", what, actual, expected, job);
}

static int descending(const void *a, const void *b) {
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

/* By Gram-Schmidt. Over a finite time they depend on the first tangents, so these are feigen's.
 * Returns whether they are well conditioned. */
static bool exact_exponents(double *exponents, const ExactOrbit *orbit) {
    Vector tangents[MAX_DIMENSION] = {0};
    const size_t n = orbit->flow->dimension;
    const double *basis = growth_basis(scratch_arena, n, n);
    for (size_t i = 0; i < n * n; i++)
        tangents[i / n].at[i % n] = basis[i];
    bool is_moderate = true;
    for (size_t k = 0; k < n; k++) {
        exponents[k] = -INFINITY;
        if (k >= orbit->rank)
            continue;
        Vector image = matrix_apply(&orbit->tangent_map, tangents[k]);
        for (const Vector *done = tangents; done < tangents + k; done++)
            image = vector_plus(image, -vector_dot(image, *done) / vector_dot(*done, *done), *done);
        tangents[k] = image;
        const double growth = log(vector_dot(image, image)) / 2;
        is_moderate &= fabs(growth) < MAX_GROWTH;
        exponents[k] = growth / orbit->time;
    }
    qsort(exponents, n, sizeof *exponents, descending);
    return is_moderate;
}

typedef struct {
    PiecewiseFlow flow;
    ExactOrbit orbit;
    double exponents[MAX_DIMENSION];
} Example;

static void next_example(Example *example, Encounter wanted, unsigned short *seed) {
    ExactOrbit *orbit = &example->orbit;
    do {
        example->flow = piecewise_random(seed);
        *orbit = exact_start(&example->flow);
        while (orbit->events < MAX_EVENTS && exact_advance(orbit, DURATION)) {
        }
    } while (orbit->is_delicate || !orbit->met[wanted] || orbit->events < MIN_EVENTS ||
             orbit->events == MAX_EVENTS || !exact_exponents(example->exponents, orbit));
}

static void check_sample(void (*check)(const Example *example, const char *job)) {
    unsigned short seed[3] = {3, 1, 4};
    size_t flows_with[MET_KINDS] = {0};
    for (size_t i = 0; i < sample_size(SAMPLE); i++) {
        Example example;
        next_example(&example, (Encounter)(i / COUNT_OF(solvers) % MET_KINDS), seed);
        check(&example, job_of(&example.flow, i));
        for (size_t kind = 0; kind < MET_KINDS; kind++)
            flows_with[kind] += example.orbit.met[kind] > 0;
    }
    for (size_t kind = 0; kind < MET_KINDS; kind++)
        cr_expect_geq(flows_with[kind], SAMPLE / MET_KINDS,
                      "only %zu flows have an event of kind %zu", flows_with[kind], kind);
}

static void check_state(const Example *example, const char *job) {
    const Computed run = computed("orbit %s --time %g --dt %g", job, DURATION, DURATION);
    const size_t n = example->flow.dimension;
    for (size_t i = 0; i < n; i++)
        expect_close(value_of(run, "state", n + i), example->orbit.state.at[i], "the state", job);
}

Test(random_flows, end_in_the_exact_state) {
    check_sample(check_state);
}

static void check_exponents(const Example *example, const char *job) {
    const Computed run = computed("lyapunov %s --transient 0 --time %g", job, DURATION);
    for (size_t k = 0; k < example->flow.dimension; k++)
        expect_close(value_of(run, "exponents", k), example->exponents[k], "an exponent", job);
}

Test(random_flows, have_the_exact_exponents_over_a_finite_time) {
    check_sample(check_exponents);
}

#define SETTLING 150.0
#define CLOSED 1e-10
#define LONGEST_PERIOD 20.0
enum { MAX_CYCLE_EVENTS = 8, SQUARINGS = 40 };

/* Leaves the orbit after one turn of its cycle, with that turn's time, events and monodromy. */
static bool find_cycle(ExactOrbit *orbit) {
    while (orbit->time < SETTLING)
        if (!exact_advance(orbit, orbit->time + LONGEST_PERIOD) ||
            orbit->events > (size_t)SETTLING * 2)
            return false;
    const ExactOrbit first = *orbit;
    *orbit =
        (ExactOrbit){first.flow, .state = first.state, .sides = {first.sides[0], first.sides[1]},
                     .tangent_map = matrix_identity(), .is_delicate = first.is_delicate};
    while (orbit->events < MAX_CYCLE_EVENTS && exact_advance(orbit, LONGEST_PERIOD)) {
        const Vector gap = vector_plus(orbit->state, -1, first.state);
        if (sqrt(vector_dot(gap, gap)) < CLOSED)
            return !orbit->is_delicate;
    }
    return false;
}

/* The spectral radius of the monodromy matrix, across the flow and within the planes that it slides
 * on, by Gelfand's formula. */
static double leading_multiplier(const ExactOrbit *cycle) {
    const Vector velocity = exact_velocity(cycle);
    Matrix across = {0};
    for (size_t i = 0; i < cycle->flow->dimension; i++)
        across.row[i].at[i] = 1;
    matrix_add_outer(&across, -1 / vector_dot(velocity, velocity), velocity, velocity);
    for (size_t k = 0; k < MAX_PLANES; k++)
        if (cycle->sides[k] == SIDE_ON) {
            const Vector normal = matrix_apply(&across, cycle->flow->planes[k].level);
            matrix_add_outer(&across, -1 / vector_dot(normal, normal), normal, normal);
        }
    Matrix power = matrix_product(&cycle->tangent_map, &across);
    power = matrix_product(&across, &power);
    double radius = 1;
    for (int k = 0; k < SQUARINGS; k++) {
        double norm = 0;
        for (size_t i = 0; i < HOMOGENEOUS; i++)
            norm = hypot(norm, sqrt(vector_dot(power.row[i], power.row[i])));
        if (norm == 0)
            return 0;
        radius *= pow(norm, ldexp(1, -k));
        for (size_t i = 0; i < HOMOGENEOUS; i++)
            power.row[i] = vector_plus((Vector){0}, 1 / norm, power.row[i]);
        power = matrix_product(&power, &power);
    }
    return radius;
}

Test(random_flows, cycles_have_the_period_and_multiplier_of_their_exact_monodromy) {
    unsigned short seed[3] = {1, 5, 9};
    size_t met[MET_KINDS] = {0};
    for (size_t i = 0; i < sample_size(CYCLE_SAMPLE); i++) {
        PiecewiseFlow flow;
        ExactOrbit cycle;
        do {
            flow = piecewise_random(seed);
            cycle = exact_start(&flow);
        } while (!find_cycle(&cycle));
        const char *job = job_of(&flow, i);
        const Computed run = computed("period %s --transient %g --time 200", job, SETTLING);
        expect_close(value_of(run, "regime", 0), REGIME_PERIODIC, "the regime", job);
        expect_close(value_of(run, "period_time", 0), cycle.time, "the period", job);
        expect_close(fabs(value_of(run, "multiplier", 0)), leading_multiplier(&cycle),
                     "the multiplier", job);
        for (size_t kind = 0; kind < MET_KINDS; kind++)
            met[kind] += cycle.met[kind];
    }
    cr_expect(met[MET_CROSSING] && met[MET_SLIDING] && met[MET_RESET]);
}
