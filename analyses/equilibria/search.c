#include "equilibria/search.h"

#include "dynamics/block.h"
#include "equilibria/continuum.h"

#include <math.h>
#include <string.h>

#define WIDE 1e12  /* the usual region, in units of the initial value or of 1 */
#define NARROW 10. /* the same, for a model whose equilibria go on for ever */
#define DECADES 12.

enum {
    MAX_ROOTS = 2000,
    MAX_FAR_ROOTS = 24, /* for each variable */
    MAX_WALKS = 64,
    MIN_STARTS = 8,
    PATIENCE = 4, /* times the starts that the last new root took */
    SETTLING_STEPS = 1000
};

typedef enum {
    START_ON_ORBIT,  /* a map's cycles lie thick on its attractor */
    START_NEARBY,    /* within twice the initial values */
    START_POSITIVE,  /* as for populations */
    START_ON_FACE,   /* some variables are zero */
    START_ONE_SIZE,  /* any order of magnitude, the same for all variables */
    START_MID_SIZES, /* each variable within a few orders of its initial value */
    START_ANY_SIZES,
    START_KINDS
} StartKind;

typedef struct {
    Search *search;
    SolutionList *roots;
    double *u, *orbit, *image;
    size_t walks, far_roots;
} Hunt;

static double initial_value(const Field *field, size_t variable) {
    return field->inputs[model_initial_slot(field->model) + variable];
}

static double usual_size(const Field *field, size_t variable) {
    return fmax(fabs(initial_value(field, variable)), 1);
}

Interval search_usual_interval(const Field *field, size_t variable) {
    const double turn = field->turns[variable], start = angle_start(field->model->kind, turn);
    const double reach = fmin(WIDE * usual_size(field, variable), 1e100);
    return turn > 0 ? (Interval){start, start + turn, false} : (Interval){-reach, reach, false};
}

bool search_contains(const Search *search, const double *u) {
    const Field *field = search->newton->field;
    for (size_t j = 0; j < field->n; j++) {
        const Interval *interval = &search->region[j];
        const double width = interval->high - interval->low, turn = field->turns[j];
        const double slack = 1e-12 * fmin(width, field_unit(field, u, j));
        double offset = u[j] - interval->low + slack;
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

static double scattered_value(const Search *search, StartKind kind, size_t start, size_t j) {
    const Field *field = search->newton->field;
    const Interval *interval = &search->region[j];
    const double share = scatter(start, 3 * j + 2), other = scatter(start, 3 * j + 3);
    const double anywhere = interval->low + share * (interval->high - interval->low);
    if (field->turns[j] > 0 || (interval->given && kind <= START_POSITIVE))
        return anywhere;
    const bool positive = kind == START_POSITIVE || scatter(start, 0) < 0.4 || other < 0.5;
    double size = field->scales[j];
    if (kind == START_ON_FACE && scatter(start, 3 * j + 4) < 0.5)
        size = 0;
    else if (kind == START_ONE_SIZE)
        size *= 2 * share * power_of_ten(DECADES, scatter(start, 1));
    else if (kind == START_ANY_SIZES)
        size *= power_of_ten(DECADES, share);
    else if (kind == START_MID_SIZES || kind == START_ON_FACE)
        size *= power_of_ten(2.5, share);
    else
        size *= (kind == START_ON_ORBIT ? 20 : 4) * share;
    const double value = positive ? size : -size;
    return value >= interval->low && value <= interval->high ? value : anywhere;
}

/* Roots tend to resemble one another: in the sizes of their variables, and in which are zero. */
static double inherited_value(const Hunt *hunt, size_t start, size_t j) {
    const Search *search = hunt->search;
    const Field *field = search->newton->field;
    const SolutionList *roots = hunt->roots;
    const double *parent = roots->items[(size_t)(scatter(start, 0) * (double)roots->count)].u;
    const double chance = scatter(start, 3 * j + 2) * (double)field->n;
    if (parent[j] == 0 ? chance > 1 : chance < 0.5)
        return 0;
    if (parent[j] != 0 && scatter(start, 1) < 0.6)
        return parent[j];
    double size = parent[j];
    for (size_t i = 0; i < roots->count && size == 0; i++)
        size = roots->items[(start + i) % roots->count].u[j];
    const double sign = scatter(start, 3 * j + 3) < 0.4 ? -1 : 1;
    const double value = sign * size * power_of_ten(1, scatter(start, 3 * j + 4));
    const Interval *interval = &search->region[j];
    return size != 0 && field->turns[j] == 0 && value >= interval->low && value <= interval->high
               ? value
               : scattered_value(search, START_MID_SIZES, start, j);
}

/* The first start is where a map settles, so that this point stands for its continuum. */
static void choose_start(Hunt *hunt, size_t index) {
    Search *search = hunt->search;
    Field *field = search->newton->field;
    const StartKind kind = (StartKind)(search->starts % START_KINDS);
    const bool on_orbit = field->is_map && (index == 0 || kind == START_ON_ORBIT);
    for (size_t step = 0; on_orbit && step < (index == 0 ? SETTLING_STEPS : 1); step++)
        field_advance(field, hunt->orbit);
    const bool orbit_serves =
        on_orbit && search_contains(search, hunt->orbit) &&
        (index == 0 || field_distance(field, hunt->orbit, hunt->image) > 1e-3);
    const bool inherits = hunt->roots->count > 1 && index > START_KINDS && index % 3 == 0;
    if (orbit_serves)
        memcpy(hunt->image, hunt->orbit, field->n * sizeof(double));
    for (size_t j = 0; j < field->n; j++)
        hunt->u[j] = orbit_serves ? hunt->orbit[j]
                     : index < 2  ? initial_value(field, j)
                     : index == 2 ? 0
                     : inherits   ? inherited_value(hunt, search->starts, j)
                                  : scattered_value(search, kind, search->starts, j);
    search->starts++;
}

static bool is_far(const Field *field, const double *u, double reach) {
    for (size_t j = 0; j < field->n; j++)
        if (field->turns[j] == 0 && fabs(u[j]) > reach * usual_size(field, j))
            return true;
    return false;
}

/* Compares every point of the cycle through u, and leaves u at the least of them in the region. */
static Solution *find_known(Hunt *hunt, bool *inside) {
    Newton *newton = hunt->search->newton;
    Field *field = newton->field;
    Arena *scratch = arena_child(hunt->search->arena);
    double *point = field_copy(scratch, field, hunt->u);
    Solution *known = NULL;
    *inside = false;
    for (size_t phase = 0; phase < field->period && !known; phase++) {
        if (phase > 0)
            field_advance(field, point);
        field_wrap(field, point);
        if (search_contains(hunt->search, point) && (!*inside || point[0] < hunt->u[0])) {
            memcpy(hunt->u, point, field->n * sizeof *point);
            *inside = true;
        }
        for (size_t i = 0; i < hunt->roots->count && !known; i++) {
            const double *other = hunt->roots->items[i].u;
            if ((field->period > 1 && field_distance(field, other, point) < 1e-10) ||
                roots_coincide(newton, other, point))
                known = &hunt->roots->items[i];
        }
    }
    arena_free(scratch);
    return known;
}

/* Past a number of walks, or far out, a point is taken to lie on a continuum that is known. */
static Solution *find_continuum(Hunt *hunt, size_t freedom) {
    Search *search = hunt->search;
    for (size_t i = 0; i < hunt->roots->count; i++) {
        Solution *root = &hunt->roots->items[i];
        if (root->freedom == freedom &&
            (is_far(search->newton->field, hunt->u, 1e3) || hunt->walks++ >= MAX_WALKS ||
             continuum_joins(search->newton, search->arena, hunt->u, root->u)))
            return root;
    }
    return NULL;
}

static void keep_root(Hunt *hunt) {
    Search *search = hunt->search;
    Newton *newton = search->newton;
    root_tidy(newton, hunt->u);
    bool inside;
    Solution *known = find_known(hunt, &inside);
    if (!known && (!inside || root_repeats_early(newton, hunt->u)))
        return;
    if (!known && newton->field->period > 1 &&
        !newton_solve(newton, hunt->u, AT_ONE_PARAMETER, NEWTON_FROM_NEARBY))
        return;
    const size_t freedom = known ? 0 : continuum_dimension(newton, search->arena, hunt->u);
    if (freedom == PLATEAU) {
        search->plateaus++;
        return;
    }
    if (freedom > 0)
        known = find_continuum(hunt, freedom);
    if (known) {
        known->hits++;
    } else if (hunt->roots->count == MAX_ROOTS) {
        search->overflowed = true;
    } else {
        PUSH(search->arena, *hunt->roots,
             (Solution){field_copy(search->arena, newton->field, hunt->u), freedom, 1});
        hunt->far_roots += is_far(newton->field, hunt->u, 1e4);
    }
}

/* Narrows the variables in which roots have been found at many orders of magnitude. */
static bool narrow_if_endless(Hunt *hunt) {
    Search *search = hunt->search;
    const Field *field = search->newton->field;
    bool narrowed = false;
    for (size_t j = 0; j < field->n && hunt->far_roots > MAX_FAR_ROOTS; j++) {
        uint64_t decades = 0;
        for (size_t i = 0; i < hunt->roots->count; i++) {
            const double size = fabs(hunt->roots->items[i].u[j]) / usual_size(field, j);
            decades |= size >= 1 ? (uint64_t)1 << (ilogb(size) / 3 % 64) : 0;
        }
        if (search->region[j].given || __builtin_popcountll(decades) < 8)
            continue;
        const double reach = NARROW * usual_size(field, j);
        search->region[j] = (Interval){-reach, reach, true};
        search->endless = narrowed = true;
    }
    return narrowed;
}

fg_status search_roots(SolutionList *roots, Search *search, Effort effort, Diagnostic *diagnostic) {
    Field *field = search->newton->field;
    Hunt hunt = {search, roots, .u = NEW(search->arena, double, field->n + 1)};
    for (size_t j = 0; j < field->n; j++)
        hunt.u[j] = initial_value(field, j);
    hunt.u[field->n] = effort.place;
    hunt.orbit = field_copy(search->arena, field, hunt.u);
    hunt.image = field_copy(search->arena, field, hunt.u);
    *roots = (SolutionList){0};
    const double work_before = field->work;
    /* The search goes on for as long as it keeps finding. */
    for (size_t index = 0, wanted = effort.starts;; index++) {
        const size_t known = roots->count;
        const double spent =
            fmax((field->work - work_before) / effort.max_work, (double)index / (double)wanted);
        if (spent >= 1 && index >= MIN_STARTS)
            break;
        if (!reporter_progress(search->reporter, effort.done + effort.share * fmin(spent, 1), 1))
            return CANCEL(diagnostic, "the search for equilibria was interrupted");
        choose_start(&hunt, index);
        if (newton_solve(search->newton, hunt.u, AT_ONE_PARAMETER, NEWTON_FROM_AFAR))
            keep_root(&hunt);
        if (roots->count > known && PATIENCE * index > wanted)
            wanted = PATIENCE * index;
        if (narrow_if_endless(&hunt))
            return search_roots(roots, search, effort, diagnostic);
    }
    return FG_OK;
}

fg_status search_along_sweep(SolutionList *roots, Search *search, Effort effort,
                             Diagnostic *diagnostic) {
    Newton *newton = search->newton;
    const Field *field = newton->field;
    const double last_work = field->work + effort.max_work;
    for (size_t index = 0; index < effort.starts && field->work < last_work; index++) {
        if (!reporter_progress(search->reporter, effort.done, 1))
            return CANCEL(diagnostic, "the search for equilibria was interrupted");
        double *u = NEW(search->arena, double, field->n + 1);
        for (size_t j = 0; j < field->n; j++)
            u[j] = scattered_value(search, index % 2 ? START_NEARBY : START_MID_SIZES,
                                   search->starts, j);
        u[field->n] = scatter(search->starts++, 1);
        if (!newton_solve(newton, u, (Constraint){0}, 2 * NEWTON_FROM_NEARBY) ||
            !(u[field->n] > 0 && u[field->n] < 1) || is_far(field, u, 1e4))
            continue;
        root_tidy(newton, u);
        /* Such starts are drawn to singular points as well, from which no branch can
         * be followed. */
        if (linear_kernel(newton->linear, u, AT_ONE_PARAMETER, 1e-5) == 0 &&
            search_contains(search, u) && !root_repeats_early(newton, u) &&
            continuum_dimension(newton, search->arena, u) == 0)
            PUSH(search->arena, *roots, (Solution){.u = u});
    }
    return FG_OK;
}
