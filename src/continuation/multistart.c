#include "continuation/multistart.h"

#include "base/elementary.h"
#include "continuation/continuum.h"
#include "continuation/distinct_roots.h"
#include "numerics/random.h"

#include <math.h>
#include <string.h>

/* Distances from a variable's origin, in units of its sizes. */
#define WIDE 1e12           /* the default region */
#define NARROW 10.          /* the same, for roots that go on for ever */
#define FAR 1e4             /* many roots beyond this suggest that they do */
#define TOO_FAR_TO_WALK 1e3 /* over a continuum */

#define DECADES 12.          /* of the starts, to either side of a scale */
#define REGION_SLACK 1e-12   /* lets in a root that round-off has put just outside */
#define MIN_ORBIT_MOVE 1e-3  /* an orbit that moves less has settled, and gives no new start */
#define SAME_CYCLE 1e-10     /* above the round-off that steps round a cycle add */
#define CHORD_END 1e-3       /* of a chord between roots: clear of the round-off at its ends */
#define CHORD_WIDTH 1e-12    /* of that chord: inside the steepest threshold */
#define NEARLY_SINGULAR 1e-5 /* a singular value with which no branch can be started */

enum {
    MAX_ROOTS = 2000,
    MAX_FAR_ROOTS = 24,  /* more than this, */
    ENDLESS_DECADES = 8, /* at so many orders of magnitude, go on for ever */
    MAX_WALKS = 64,
    MIN_STARTS = 8,
    MAX_PAIRED_ROOTS = 6,   /* the search between roots is for the first few, */
    MAX_BISECTED = 4,       /* and for a few equations in each pair */
    ZERO_ORIGIN_EVERY = 11, /* starts: a far origin may mislead */
    PATIENCE = 4,           /* times the starts that the last new root took */
    SETTLING_STEPS = 1000
};

typedef enum {
    START_ON_ORBIT,  /* a map's cycles lie thick on its attractor */
    START_NEARBY,    /* within a few times the guess */
    START_POSITIVE,  /* as for populations */
    START_ON_FACE,   /* some variables are zero */
    START_ONE_SIZE,  /* any order of magnitude, the same for all variables */
    START_MID_SIZES, /* each variable within a few orders of its guess */
    START_ANY_SIZES,
    START_KINDS
} StartKind;

/* The search at one parameter value. */
typedef struct {
    Multistart *search;
    FoundRoots *roots;
    double *u, *orbit, *image;
    size_t walks, far_roots;
} MultistartPass;

VariableRange multistart_default_range(const Problem *problem, size_t variable) {
    const double turn = problem->turns[variable], start = problem->turn_starts[variable];
    const double reach = fmin(WIDE * problem->sizes[variable].greatest, 1e100);
    return turn > 0 ? (VariableRange){start, start + turn, false}
                    : (VariableRange){-reach, reach, false};
}

bool multistart_contains(const Multistart *search, const double *u) {
    const Problem *problem = search->work->problem;
    for (size_t j = 0; j < problem->n; j++) {
        const VariableRange *range = &search->region[j];
        const double width = range->high - range->low, turn = problem->turns[j];
        const double slack = REGION_SLACK * fmin(width, problem_unit(problem, u, j));
        double offset = u[j] - range->low + slack;
        if (turn > 0)
            offset -= turn * floor(offset / turn);
        if (!(offset >= 0 && offset <= width + 2 * slack))
            return false;
    }
    return true;
}

static double power_of_ten(double decades, double share) {
    return elementary_binary(ELEMENTARY_POW, 10, decades * (2 * share - 1));
}

/* Mostly the scale. Where terms balance at very different sizes, any size among those too. */
static double random_size(const Problem *problem, size_t start, size_t j) {
    const RootSizes *sizes = &problem->sizes[j];
    const double choice = random_uniform(~start, 0), share = random_uniform(~start, j + 1);
    if (choice < 0.5)
        return problem->scales[j];
    if (choice < 0.75)
        return choice < 0.7 ? sizes->usual : sizes->least;
    return sizes->least * elementary_binary(ELEMENTARY_POW, sizes->greatest / sizes->least, share);
}

static double random_value(const Multistart *search, StartKind kind, size_t start, size_t j) {
    const Problem *problem = search->work->problem;
    const VariableRange *range = &search->region[j];
    const double share = random_uniform(start, 3 * j + 2), other = random_uniform(start, 3 * j + 3);
    const double anywhere = range->low + share * (range->high - range->low);
    if (problem->turns[j] > 0 || (range->given && kind <= START_POSITIVE))
        return anywhere;
    const bool positive = kind == START_POSITIVE || random_uniform(start, 0) < 0.4 || other < 0.5;
    double size = random_size(problem, start, j);
    if (kind == START_ON_FACE && random_uniform(start, 3 * j + 4) < 0.5)
        size = 0;
    else if (kind == START_ONE_SIZE)
        size *= 2 * share * power_of_ten(DECADES, random_uniform(start, 1));
    else if (kind == START_ANY_SIZES)
        size *= power_of_ten(DECADES, share);
    else if (kind == START_MID_SIZES || kind == START_ON_FACE)
        size *= power_of_ten(2.5, share);
    else
        size *= (kind == START_ON_ORBIT ? 20 : 4) * share;
    const double origin = start % ZERO_ORIGIN_EVERY == 0 ? 0 : problem->origins[j];
    const double value = origin + (positive ? size : -size);
    return value >= range->low && value <= range->high ? value : anywhere;
}

/* Roots tend to resemble one another: in the sizes of their variables, and in which are zero. */
static double inherited_value(const MultistartPass *pass, size_t start, size_t j) {
    const Multistart *search = pass->search;
    const Problem *problem = search->work->problem;
    const FoundRoots *roots = pass->roots;
    const double *parent =
        roots->items[(size_t)(random_uniform(start, 0) * (double)roots->count)].u;
    const double chance = random_uniform(start, 3 * j + 2) * (double)problem->n;
    const double origin = problem->origins[j];
    double size = root_offset(problem, parent, j);
    if (size == 0 ? chance > 1 : chance < 0.5)
        return origin;
    if (size != 0 && random_uniform(start, 1) < 0.6)
        return parent[j];
    for (size_t i = 0; i < roots->count && size == 0; i++)
        size = root_offset(problem, roots->items[(start + i) % roots->count].u, j);
    const double sign = random_uniform(start, 3 * j + 3) < 0.4 ? -1 : 1;
    const double value = origin + sign * size * power_of_ten(1, random_uniform(start, 3 * j + 4));
    const VariableRange *range = &search->region[j];
    return size != 0 && problem->turns[j] == 0 && value >= range->low && value <= range->high
               ? value
               : random_value(search, START_MID_SIZES, start, j);
}

/* The first start is where a map settles, so that this point stands for its continuum. */
static void choose_start(MultistartPass *pass, size_t index) {
    Multistart *search = pass->search;
    Problem *problem = search->work->problem;
    const StartKind kind = (StartKind)(search->starts % START_KINDS);
    const bool on_orbit = problem->is_map && (index == 0 || kind == START_ON_ORBIT);
    for (size_t step = 0; on_orbit && step < (index == 0 ? SETTLING_STEPS : 1); step++)
        problem->advance(problem, pass->orbit);
    const bool orbit_serves =
        on_orbit && multistart_contains(search, pass->orbit) &&
        (index == 0 || problem_distance(problem, pass->orbit, pass->image) > MIN_ORBIT_MOVE);
    const bool inherits = pass->roots->count > 1 && index > START_KINDS && index % 3 == 0;
    if (orbit_serves)
        memcpy(pass->image, pass->orbit, problem->n * sizeof(double));
    for (size_t j = 0; j < problem->n; j++)
        pass->u[j] = orbit_serves ? pass->orbit[j]
                     : index < 2  ? problem->guess[j]
                     : index == 2 ? problem->origins[j]
                     : inherits   ? inherited_value(pass, search->starts, j)
                                  : random_value(search, kind, search->starts, j);
    search->starts++;
}

static bool is_far(const Problem *problem, const double *u, double reach) {
    for (size_t j = 0; j < problem->n; j++)
        if (problem->turns[j] == 0 &&
            fabs(u[j] - problem->origins[j]) > reach * problem->sizes[j].usual)
            return true;
    return false;
}

/* Compares every point of the cycle through u, and leaves u at the least of them in the region. */
static FoundRoot *find_known(MultistartPass *pass, bool *inside) {
    const Workspace *work = pass->search->work;
    Problem *problem = work->problem;
    double *point = problem_copy(work->image, problem, pass->u);
    FoundRoot *known = NULL;
    *inside = false;
    for (size_t phase = 0; phase < problem->period && !known; phase++) {
        if (phase > 0)
            problem->advance(problem, point);
        problem_wrap(problem, point);
        if (multistart_contains(pass->search, point) && (!*inside || point[0] < pass->u[0])) {
            memcpy(pass->u, point, problem->n * sizeof *point);
            *inside = true;
        }
        for (size_t i = 0; i < pass->roots->count && !known; i++) {
            const double *other = pass->roots->items[i].u;
            if ((problem->period > 1 && problem_distance(problem, other, point) < SAME_CYCLE) ||
                roots_coincide(work, other, point))
                known = &pass->roots->items[i];
        }
    }
    return known;
}

/* Past a number of walks, or far out, a point is taken to lie on a continuum that is known. */
static FoundRoot *find_continuum(MultistartPass *pass, size_t dimension) {
    Multistart *search = pass->search;
    for (size_t i = 0; i < pass->roots->count; i++) {
        FoundRoot *root = &pass->roots->items[i];
        if (root->dimension == dimension &&
            (is_far(search->work->problem, pass->u, TOO_FAR_TO_WALK) ||
             pass->walks++ >= MAX_WALKS || continuum_joins(search->work, pass->u, root->u)))
            return root;
    }
    return NULL;
}

static void keep_root(MultistartPass *pass) {
    Multistart *search = pass->search;
    const Workspace *work = search->work;
    root_normalise(work, pass->u);
    bool inside;
    FoundRoot *known = find_known(pass, &inside);
    if (!known && (!inside || root_has_shorter_period(work, pass->u)))
        return;
    if (!known && work->problem->period > 1 && !workspace_correct(work, pass->u, FIXED_PARAMETER))
        return;
    const size_t dimension = known ? 0 : continuum_dimension(work, pass->u);
    if (dimension == PLATEAU) {
        search->plateaus++;
        return;
    }
    if (dimension > 0)
        known = find_continuum(pass, dimension);
    if (known) {
        known->hits++;
    } else if (pass->roots->count == MAX_ROOTS) {
        search->overflowed = true;
    } else {
        PUSH(work->arena, *pass->roots,
             (FoundRoot){problem_clone(work->arena, work->problem, pass->u), dimension, 1});
        pass->far_roots += is_far(work->problem, pass->u, FAR);
    }
}

/* Narrows the variables in which roots have been found at many orders of magnitude. */
static bool narrow_if_endless(MultistartPass *pass) {
    Multistart *search = pass->search;
    const Problem *problem = search->work->problem;
    bool narrowed = false;
    for (size_t j = 0; j < problem->n && pass->far_roots > MAX_FAR_ROOTS; j++) {
        uint64_t decades = 0;
        for (size_t i = 0; i < pass->roots->count; i++) {
            const double size =
                fabs(pass->roots->items[i].u[j] - problem->origins[j]) / problem->sizes[j].usual;
            decades |= size >= 1 ? (uint64_t)1 << (ilogb(size) / 3 % 64) : 0;
        }
        if (search->region[j].given || __builtin_popcountll(decades) < ENDLESS_DECADES)
            continue;
        const double reach = NARROW * problem->sizes[j].usual, origin = problem->origins[j];
        search->region[j] = (VariableRange){origin - reach, origin + reach, true};
        search->endless = narrowed = true;
    }
    return narrowed;
}

static const double *residual_between(MultistartPass *pass, const double *a, const double *b,
                                      double share) {
    Problem *problem = pass->search->work->problem;
    problem_interpolate(pass->u, problem, a, b, share);
    problem_evaluate(problem, pass->u, PROBLEM_RESIDUAL);
    return problem->residual;
}

typedef struct {
    size_t equation;
    double share; /* of a chord */
} SignChange;

/* Thresholds in several equations meet off the chord. Each equation is linearised where it changes
 * sign, or else at the first such place, and the start is the solution of those. */
static void start_at_intersection(MultistartPass *pass, const double *a, const double *b,
                                  const SignChange *changes, size_t count) {
    const Workspace *work = pass->search->work;
    Problem *problem = work->problem;
    const size_t n = problem->n, width = n + 1;
    double *residual = pass->orbit, *step = pass->image;
    problem_chord(work->chord, problem, a, b);
    for (size_t k = count; k-- > 0;) {
        const size_t i = changes[k].equation;
        problem_interpolate(pass->u, problem, a, b, changes[k].share);
        problem_evaluate(problem, pass->u, PROBLEM_SLOPES);
        memcpy(work->slopes + i * width, problem->slopes + i * width, width * sizeof *a);
        residual[i] = problem->residual[i];
        for (size_t j = 0; j < n; j++)
            residual[i] += problem_jacobian(problem, i, j) * work->chord[j] *
                           (changes[0].share - changes[k].share);
    }
    for (size_t k = 0; k < count; k++) {
        const size_t i = changes[k].equation;
        memcpy(problem->slopes + i * width, work->slopes + i * width, width * sizeof *a);
        problem->residual[i] = residual[i];
    }
    if (!bordered_factor(work->newton.bordered, pass->u, FIXED_PARAMETER) ||
        !isfinite(bordered_solve(step, work->newton.bordered, problem->residual, 0)))
        return;
    problem_move(pass->u, problem, pass->u, -1, step);
    if (workspace_correct(work, pass->u, FIXED_PARAMETER))
        keep_root(pass);
}

/* A root on a steep threshold attracts few starts, but lies between the roots that it separates.
 * So Newton's method also starts where an equation changes sign on the chord from a to b. */
static void search_between(MultistartPass *pass, const double *a, const double *b) {
    const Workspace *work = pass->search->work;
    const size_t n = work->problem->n;
    double *first = memcpy(pass->orbit, residual_between(pass, a, b, CHORD_END), n * sizeof *a);
    double *last = memcpy(pass->image, residual_between(pass, a, b, 1 - CHORD_END), n * sizeof *a);
    SignChange changes[MAX_BISECTED];
    size_t count = 0;
    for (size_t i = 0; i < n && count < MAX_BISECTED; i++) {
        if (!(first[i] < 0 ? last[i] > 0 : first[i] > 0 && last[i] < 0))
            continue;
        double low = CHORD_END;
        for (double width = 1 - 2 * CHORD_END; (width /= 2) > CHORD_WIDTH;)
            if ((residual_between(pass, a, b, low + width)[i] < 0) == (first[i] < 0))
                low += width;
        changes[count++] = (SignChange){i, low};
        if (workspace_correct(work, pass->u, FIXED_PARAMETER))
            keep_root(pass);
    }
    if (count > 1)
        start_at_intersection(pass, a, b, changes, count);
}

static void search_between_pairs(MultistartPass *pass) {
    const FoundRoots *roots = pass->roots;
    for (size_t i = 1; i < size_min(roots->count, MAX_PAIRED_ROOTS); i++)
        for (size_t k = 0; k < i; k++)
            if (roots->items[i].dimension == 0 && roots->items[k].dimension == 0)
                search_between(pass, roots->items[k].u, roots->items[i].u);
}

fg_status multistart_at(FoundRoots *roots, Multistart *search, double place, SearchBudget budget,
                        Diagnostic *diagnostic) {
    Problem *problem = search->work->problem;
    MultistartPass pass = {search, roots, .u = NEW(search->work->arena, double, problem->n + 1)};
    memcpy(pass.u, problem->guess, problem->n * sizeof *pass.u);
    pass.u[problem->n] = place;
    pass.orbit = problem_clone(search->work->arena, problem, pass.u);
    pass.image = problem_clone(search->work->arena, problem, pass.u);
    *roots = (FoundRoots){0};
    const double before = problem->operations;
    /* The search goes on for as long as it keeps finding. */
    for (size_t index = 0, wanted = budget.starts;; index++) {
        const size_t known = roots->count;
        const double spent = fmax((problem->operations - before) / budget.max_operations,
                                  (double)index / (double)wanted);
        if (spent >= 1 && index >= MIN_STARTS)
            break;
        const double share = fmin(spent, (double)index / MIN_STARTS);
        if (!reporter_progress(search->reporter, budget.done + budget.share * share, 1))
            return CANCEL(diagnostic, "the search for equilibria was interrupted");
        choose_start(&pass, index);
        if (newton_solve(&search->work->newton, pass.u, FIXED_PARAMETER, NEWTON_FROM_AFAR))
            keep_root(&pass);
        if (roots->count > known && PATIENCE * index > wanted)
            wanted = PATIENCE * index;
        if (narrow_if_endless(&pass))
            return multistart_at(roots, search, place, budget, diagnostic);
    }
    if (problem->period == 1)
        search_between_pairs(&pass);
    return FG_OK;
}

fg_status multistart_free(FoundRoots *roots, Multistart *search, SearchBudget budget,
                          Diagnostic *diagnostic) {
    const Workspace *work = search->work;
    const Problem *problem = work->problem;
    const double limit = problem->operations + budget.max_operations;
    for (size_t index = 0; index < budget.starts && problem->operations < limit; index++) {
        const double share = fmax((double)index / (double)budget.starts,
                                  1 - (limit - problem->operations) / budget.max_operations);
        if (!reporter_progress(search->reporter, budget.done + budget.share * share, 1))
            return CANCEL(diagnostic, "the search for equilibria was interrupted");
        double *u = NEW(work->arena, double, problem->n + 1);
        for (size_t j = 0; j < problem->n; j++)
            u[j] =
                random_value(search, index % 2 ? START_NEARBY : START_MID_SIZES, search->starts, j);
        u[problem->n] = random_uniform(search->starts++, 1);
        if (!newton_solve(&work->newton, u, (Constraint){0}, 2 * NEWTON_FROM_NEARBY) ||
            !(u[problem->n] > 0 && u[problem->n] < 1) || is_far(problem, u, FAR))
            continue;
        root_normalise(work, u);
        /* Such starts converge to singular points as well. */
        if (bordered_nullity(work->newton.bordered, u, FIXED_PARAMETER, NEARLY_SINGULAR) == 0 &&
            multistart_contains(search, u) && !root_has_shorter_period(work, u) &&
            continuum_dimension(work, u) == 0)
            PUSH(work->arena, *roots, (FoundRoot){.u = u});
    }
    return FG_OK;
}
