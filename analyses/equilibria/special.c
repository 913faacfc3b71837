/* A bifurcation is where the count of growing modes changes, and is found by bisection on the
 * growth of the mode that crosses. Unlike the determinants that are often used, that sees two
 * eigenvalues that cross together, and takes no neutral saddle for a Hopf point. */
#include "equilibria/special.h"

#include <math.h>
#include <stdlib.h>

/* Widths of a bracket. Close to a branch point, round-off blurs first the tangents and then the
 * points themselves, so each is taken from a bracket that is still clear of it. */
#define FOR_TANGENTS 1e-4
#define FOR_INTERPOLATION 1e-6
#define FINEST 1e-14
#define OFF_CENTRE 0.47 /* symmetry may put a branch point at the very centre */
#define VERTICAL 1e-9

enum { MAX_BISECTIONS = 64 };

typedef struct {
    Equilibrium ends[2];
} Bracket;

/* What tells the two ends of a bracket apart. */
typedef struct {
    enum { BY_GROWTH, BY_COUNT, BY_HEADING } test;
    size_t mode;
} Divide;

double *branch_tangent(Examiner *examiner, const double *u, const double *heading) {
    Field *field = examiner->field;
    Linear *linear = examiner->newton->linear;
    if (!field_evaluate(field, u, FIELD_SLOPES) ||
        !linear_factor(linear, u, (Constraint){.normal = heading}))
        return NULL;
    double *tangent = NEW(examiner->arena, double, field->n + 1);
    const double length = linear_solve(tangent, linear, NULL, 1);
    for (size_t j = 0; j <= field->n; j++)
        tangent[j] /= length;
    return length > 0 && isfinite(length) ? tangent : NULL;
}

static bool side_of(const Equilibrium *point, Divide divide, size_t n) {
    if (divide.test == BY_HEADING)
        return point->tangent[n] > 0;
    return divide.test == BY_COUNT ? point->unstable > divide.mode
                                   : point->modes[divide.mode].growth > 0;
}

static double width_of(const Bracket *bracket, const Field *field) {
    return field_distance(field, bracket->ends[0].u, bracket->ends[1].u);
}

static bool narrow(Bracket *bracket, Examiner *examiner, Divide divide, double wanted) {
    Field *field = examiner->field;
    double *u = field_copy(examiner->arena, field, bracket->ends[0].u);
    double *heading = bracket->ends[0].tangent;
    for (int bisection = 0; bisection < MAX_BISECTIONS; bisection++) {
        const double width = width_of(bracket, field);
        if (width <= wanted)
            return true;
        field_between(u, field, bracket->ends[0].u, bracket->ends[1].u, OFF_CENTRE);
        if (!newton_solve(examiner->newton, u, (Constraint){.normal = heading}, NEWTON_FROM_NEARBY))
            return false;
        Equilibrium middle = equilibrium_examine(examiner, u);
        middle.tangent = width > FOR_TANGENTS / 10 ? branch_tangent(examiner, u, heading) : heading;
        if (!middle.tangent)
            return false;
        Bracket half = *bracket;
        half.ends[side_of(&middle, divide, field->n) != side_of(&half.ends[0], divide, field->n)] =
            middle;
        if (width_of(&half, field) > 0.75 * width)
            return false;
        *bracket = half;
    }
    return false;
}

static double growth_across(const Bracket *bracket, size_t mode) {
    return bracket->ends[1].modes[mode].growth - bracket->ends[0].modes[mode].growth;
}

static bool turns_back(const Bracket *bracket, size_t n) {
    const double before = bracket->ends[0].tangent[n], after = bracket->ends[1].tangent[n];
    return before * after < 0 && fabs(before - after) > VERTICAL;
}

static Equilibrium interpolate(const Bracket *bracket, Examiner *examiner, double share) {
    double *u = field_copy(examiner->arena, examiner->field, bracket->ends[0].u);
    field_between(u, examiner->field, u, bracket->ends[1].u, fmin(fmax(share, 0), 1));
    return equilibrium_examine(examiner, u);
}

static SpecialKind kind_of(const Mode *mode, const Field *field, bool turns) {
    if (mode->imaginary != 0)
        return field->is_map ? SPECIAL_NEIMARK_SACKER : SPECIAL_HOPF;
    if (field->is_map && mode->real < 0)
        return SPECIAL_FLIP;
    return turns ? SPECIAL_FOLD : SPECIAL_BRANCH;
}

static bool locate_crossing(Equilibrium *point, Examiner *examiner, const Bracket *whole,
                            size_t mode) {
    const Field *field = examiner->field;
    const size_t growing = whole->ends[1].unstable > mode;
    const Divide divide = {
        mode_is_neutral(&whole->ends[!growing].modes[mode]) ? BY_COUNT : BY_GROWTH, mode};
    Bracket bracket = *whole;
    if (!narrow(&bracket, examiner, divide, FOR_TANGENTS))
        return false;
    const bool turns = bracket.ends[0].tangent[field->n] * bracket.ends[1].tangent[field->n] < 0;
    if (!narrow(&bracket, examiner, divide, FOR_INTERPOLATION))
        return false;
    const Bracket clear = bracket;
    narrow(&bracket, examiner, divide, FINEST);
    const bool jumps =
        fabs(growth_across(&bracket, mode)) > 0.25 * fabs(growth_across(whole, mode)) &&
        width_of(&bracket, field) < 0.01 * width_of(whole, field);
    /* Round-off splits a double real eigenvalue into a pair, by the root of itself. */
    Mode crossing = clear.ends[growing].modes[mode];
    if (fabs(crossing.imaginary) <= crossing.margin)
        crossing.imaginary = 0;
    const SpecialKind kind = jumps ? SPECIAL_BORDER : kind_of(&crossing, field, turns);
    if (kind == SPECIAL_BRANCH && divide.test == BY_GROWTH)
        *point = interpolate(&clear, examiner,
                             -clear.ends[0].modes[mode].growth / growth_across(&clear, mode));
    else
        *point = bracket.ends[!growing];
    point->special = kind;
    point->tangent = whole->ends[0].tangent;
    if (!jumps) {
        point->unstable = point->unstable < mode ? point->unstable : mode;
        point->stability = point->unstable ? STABILITY_UNSTABLE : STABILITY_MARGINAL;
    }
    return true;
}

/* On the side branch of a pitchfork, the parameter turns back while no mode crosses. */
static bool locate_turn(EquilibriumList *found, Examiner *examiner, Bracket bracket) {
    const size_t n = examiner->field->n;
    if (!narrow(&bracket, examiner, (Divide){.test = BY_HEADING}, FOR_TANGENTS))
        return false;
    const double before = bracket.ends[0].tangent[n], after = bracket.ends[1].tangent[n];
    const double share = before / (before - after);
    Equilibrium point = interpolate(&bracket, examiner, share);
    /* The branch is a parabola here, and bulges beyond its chord. */
    point.u[n] = bracket.ends[0].u[n] + before * share * width_of(&bracket, examiner->field) / 2;
    point = equilibrium_examine(examiner, point.u);
    point.tangent = bracket.ends[0].tangent;
    point.special = fabs(before - after) > 0.01 && examiner->field->is_piecewise ? SPECIAL_BORDER
                                                                                 : SPECIAL_BRANCH;
    if (point.stability == STABILITY_STABLE || bracket.ends[0].stability == STABILITY_STABLE)
        point.stability = STABILITY_MARGINAL, point.unstable = 0;
    PUSH(examiner->arena, *found, point);
    return true;
}

/* A mode that merely fades into its margin, as on the way to infinity, has not crossed. */
static bool crosses(const Bracket *whole, size_t mode) {
    const size_t growing = whole->ends[1].unstable > mode;
    const Mode *grows = &whole->ends[growing].modes[mode];
    return !mode_is_neutral(&whole->ends[!growing].modes[mode]) ||
           grows->growth > 1e3 * grows->margin;
}

static void sort_from(EquilibriumList *list, const Field *field, const double *start) {
    for (size_t i = 1; i < list->count; i++)
        for (Equilibrium *item = &list->items[i];
             item > list->items &&
             field_distance(field, start, item->u) < field_distance(field, start, item[-1].u);
             item--) {
            const Equilibrium later = item[-1];
            item[-1] = *item;
            *item = later;
        }
}

bool special_locate(EquilibriumList *found, Examiner *examiner, const Equilibrium *a,
                    const Equilibrium *b) {
    const Field *field = examiner->field;
    const Bracket whole = {{*a, *b}};
    *found = (EquilibriumList){0};
    if (a->stability == STABILITY_UNDECIDED || b->stability == STABILITY_UNDECIDED)
        return true;
    if (a->unstable == b->unstable)
        return !turns_back(&whole, field->n) || locate_turn(found, examiner, whole);
    const size_t fewer = a->unstable < b->unstable ? a->unstable : b->unstable;
    for (size_t mode = fewer; mode < a->unstable + b->unstable - fewer; mode++) {
        const Equilibrium *last = found->count ? &found->items[found->count - 1] : NULL;
        const bool with_last = last &&
                               fabs(last->modes[mode].growth - last->modes[mode - 1].growth) <=
                                   1e-6 * fabs(growth_across(&whole, mode)) &&
                               (last->modes[mode].real < 0) == (last->modes[mode - 1].real < 0);
        if (with_last || !crosses(&whole, mode))
            continue;
        Equilibrium point;
        if (!locate_crossing(&point, examiner, &whole, mode))
            return false;
        PUSH(examiner->arena, *found, point);
    }
    sort_from(found, field, a->u);
    return true;
}
