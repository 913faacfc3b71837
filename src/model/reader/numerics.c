/* XPPAUT's `@` options. Those that say how to integrate become defaults for a run. */
#include "model/reader/reader.h"

#include <math.h>
#include <string.h>

typedef enum {
    TOTAL,
    TRANS,
    T0,
    DT,
    TOL,
    ATOL,
    METH,
    FOLD,
    TOR_PER,
    POIMAP,
    POIVAR,
    POIPLN,
    POISGN,
    HONOURED
} Honoured;

/* XPPAUT goes by how an option's name starts: meth and method, tol and toler. */
static const char *const stems[HONOURED] = {"total",  "trans",  "t0",    "dt",      "tol",
                                            "atol",   "meth",   "fold",  "tor_per", "poimap",
                                            "poivar", "poipln", "poisgn"};

/* How the other options in XPPAUT's manual start: its windows, plots, storage and AUTO. */
static const char *const passed_over[] = {
    "auto",    "axes", "back", "band",  "bell",    "big",    "bound",  "but",   "col",   "delay",
    "df",      "dll",  "ds",   "dtm",   "dwc",     "eps",    "epc",    "fore",  "grads", "height",
    "hist",    "jac",  "log",  "lt",    "maxstor", "mwc",    "nc",     "newt",  "njmp",  "nmax",
    "nmesh",   "norm", "nout", "nplot", "npr",     "ntst",   "output", "par",   "phi",   "plot",
    "poistop", "post", "ps_",  "quiet", "range",   "runnow", "sec",    "seed",  "shi",   "slo",
    "s1",      "s2",   "s3",   "small", "smc",     "spc",    "spec",   "stoch", "theta", "tutorial",
    "uec",     "umc",  "upc",  "vmax",  "width",   "x",      "y",      "z"};

static const struct {
    char letter;
    const char *solver;
} methods[] = {{'e', "euler"},  {'m', "heun"},           {'r', "rk4"},
               {'a', "abm4"},   {'b', "backward-euler"}, {'q', "dopri5"},
               {'5', "dopri5"}, {'8', "dop853"},         {'g', "radau"},
               {'s', "radau"},  {'c', "radau"},          {'2', "rosenbrock"},
               {'y', "rk4"},    {'d', "discrete"}};

/* Our own names that XPPAUT would take, by their first letter, for another method or for none. */
static const char *const own_solvers[] = {"heun",  "midpoint", "ab2",    "trapezoid",
                                          "bdf2",  "dopri5",   "dop853", "rosenbrock",
                                          "radau", "auto",     "taylor"};

void reader_suggest(const Reader *reader, const char *option, const char *value) {
    PUSH(reader->scope->arena, reader->model->defaults, (ModelDefault){option, value});
}

static Honoured find_honoured(Span name) {
    Honoured option = 0;
    while (option < HONOURED &&
           !(option == DT ? span_is(name, "dt") : span_starts(name, stems[option])))
        option++;
    return option;
}

static fg_status read_method(const char **solver, const Reader *reader, Span word) {
    for (size_t i = 0; i < COUNT_OF(own_solvers); i++)
        if (span_is(word, own_solvers[i])) {
            *solver = own_solvers[i];
            scope_warn(reader->scope, word,
                       "feigen uses its %s solver, but XPPAUT would go by the first letter alone",
                       *solver);
            return FG_OK;
        }
    if (span_starts(word, "v"))
        return REFUSE_AT(reader->diagnostic, word, "feigen does not implement Volterra equations");
    if (span_starts(word, "do"))
        return REFUSE_AT(reader->diagnostic, word,
                         "a method that starts with d makes the model a map; write discrete, or "
                         "5dp or 83dp for Dormand-Prince");
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (word.chars[0] == methods[i].letter) {
            *solver = methods[i].solver;
            if (methods[i].letter == 'y')
                scope_warn(reader->scope, word, "feigen has no symplectic solver, and uses rk4");
            return FG_OK;
        }
    return REFUSE_AT(reader->diagnostic, word,
                     "unknown method '%s'; use discrete, euler, modeuler, rungekutta, adams, "
                     "backeul, qualrk, 5dp, 83dp, gear, stiff, cvode or 2rb",
                     span_quote(word));
}

static fg_status decide_kind(const char **solver, const Reader *reader, const Item *method) {
    if (method)
        TRY(read_method(solver, reader, method->value));
    const bool discrete = *solver && string_equal(*solver, "discrete");
    const bool stepped = reader->first_step.source != NULL;
    if (stepped && !discrete && reader->first_derivative.source)
        return REFUSE_AT(reader->diagnostic, reader->first_derivative,
                         "this is a differential equation, but line %zu makes the model a map; "
                         "write every equation in the same form",
                         span_line_number(reader->first_step));
    if (stepped && method && !discrete)
        scope_warn(reader->scope, method->value, "meth=%s is passed over, as x(t+1)= makes a map",
                   span_quote(method->value));
    reader->model->kind = stepped || discrete ? MODEL_MAP : MODEL_FLOW;
    return FG_OK;
}

static fg_status read_value(double *value, const Reader *reader, const Item *item, bool positive) {
    if (!item)
        return FG_OK;
    const char *name = string_format(reader->scope->arena, "'%s'", span_quote(item->name));
    TRY(expression_number(value, reader->scope, item->value, name, reader->diagnostic));
    reader_check_plain(reader, *item);
    if (positive && *value <= 0)
        return REFUSE_AT(reader->diagnostic, item->value, "%s must be above 0%s", name,
                         span_is(item->name, "dt") && *value < 0
                             ? "; to run backwards, negate the right-hand sides"
                             : "");
    return FG_OK;
}

static void suggest_number(const Reader *reader, const char *option, double value) {
    reader_suggest(reader, option,
                   string_format(reader->scope->arena, "%s", number_text(value).chars));
}

/* XPPAUT runs from t0 for `total`, and shows what comes from the time `trans` on. */
static fg_status read_times(const Reader *reader, const Item *const *given) {
    double total = 0, start = 0, shown_from = -INFINITY;
    TRY(read_value(&total, reader, given[TOTAL], true));
    TRY(read_value(&start, reader, given[T0], false));
    TRY(read_value(&shown_from, reader, given[TRANS], false));
    double transient = fmax(shown_from - start, 0);
    if (reader->model->kind == MODEL_MAP) {
        total = total < 1 ? 1 : floor(total);
        transient = ceil(transient);
    }
    if (given[TOTAL] && given[TRANS] && transient >= total) {
        scope_warn(reader->scope, given[TRANS]->value,
                   "trans leaves nothing of total, so feigen measures for total after it");
        total += transient;
    }
    if (start != 0)
        suggest_number(reader, "start", start);
    if (transient > 0)
        suggest_number(reader, "transient", transient);
    if (given[TOTAL])
        suggest_number(reader, "time", total - transient);
    return FG_OK;
}

static fg_status read_steps(const Reader *reader, const Item *const *given) {
    static const char *const options[HONOURED] = {[DT] = "dt", [TOL] = "rtol", [ATOL] = "atol"};
    for (Honoured option = DT; option <= ATOL; option++) {
        double value;
        if (!given[option])
            continue;
        TRY(read_value(&value, reader, given[option], true));
        suggest_number(reader, options[option], value);
    }
    return FG_OK;
}

/* Each fold=NAME makes an angle, and tor_per is their period. */
static fg_status read_angles(const Reader *reader, const Item *period) {
    Graph *graph = reader->scope->graph;
    for (size_t i = 0; i < reader->options.count; i++) {
        const Item *item = &reader->options.items[i];
        if (find_honoured(item->name) != FOLD)
            continue;
        Variable *variable;
        double value = 0;
        TRY(reader_variable(&variable, reader, item->value));
        TRY(read_value(&value, reader, period, true));
        variable->angle_period =
            period ? graph_constant(graph, value)
                   : graph_op2(graph, OP_MUL, graph_constant(graph, 2), graph_pi(graph));
    }
    return FG_OK;
}

/* poimap=section: where poivar passes poipln, or every poipln if poivar is t.
 * poimap=maxmin: the maxima of poivar. */
static fg_status read_poincare(const Reader *reader, const Item *const *given) {
    if (!given[POIMAP] || !given[POIVAR])
        return FG_OK;
    Arena *arena = reader->scope->arena;
    const Span kind = given[POIMAP]->value, name = given[POIVAR]->value;
    const bool strobed = span_is(name, "t");
    double level = 0, direction = 1;
    Node checked;
    TRY(expression_read(&checked,
                        (Parser){.scope = reader->scope, .diagnostic = reader->diagnostic}, name));
    TRY(read_value(&level, reader, given[POIPLN], strobed));
    TRY(read_value(&direction, reader, given[POISGN], false));
    if (span_starts(kind, "m") && direction > 0) {
        reader_suggest(reader, "maxima", span_copy(name));
    } else if (span_starts(kind, "s") && strobed && level > 0) {
        suggest_number(reader, "strobe", level);
    } else if (span_starts(kind, "s") && !strobed) {
        reader_suggest(reader, "section",
                       string_format(arena, "%s=%s", span_copy(name), number_text(level).chars));
        reader_suggest(reader, "direction", direction > 0 ? "up" : direction < 0 ? "down" : "both");
    } else {
        scope_warn(reader->scope, kind,
                   "this poimap is passed over; use --section, --strobe or --maxima");
    }
    return FG_OK;
}

static void check_known(const Reader *reader, Span name) {
    for (size_t i = 0; i < COUNT_OF(passed_over); i++)
        if (span_starts(name, passed_over[i]))
            return;
    if (scope_first_time(reader->scope, NOTICE_UNKNOWN_OPTION))
        scope_warn(reader->scope, name, "the unknown option '%s' is passed over%s",
                   span_quote(name),
                   string_suggestion(reader->scope->arena, span_quote(name), stems, HONOURED));
}

fg_status read_numerics(Reader *reader) {
    const Item *given[HONOURED] = {NULL};
    for (size_t i = 0; i < reader->options.count; i++) {
        const Item *item = &reader->options.items[i];
        const Honoured option = find_honoured(item->name);
        if (option == HONOURED) {
            check_known(reader, item->name);
            continue;
        }
        if (item->value.length == 0)
            return REFUSE_AT(reader->diagnostic, item->name, "write %s=VALUE",
                             span_quote(item->name));
        if ((item->space_before || item->space_after) &&
            scope_first_time(reader->scope, NOTICE_SPACED_OPTION))
            scope_warn(reader->scope, item->name,
                       "feigen honours '%s', but XPPAUT would ignore it: it needs a space after @ "
                       "and none around =",
                       span_quote(item->name));
        given[option] = item;
    }
    const char *solver = NULL;
    TRY(decide_kind(&solver, reader, given[METH]));
    TRY(read_times(reader, given));
    TRY(read_angles(reader, given[TOR_PER]));
    if (reader->model->kind == MODEL_MAP)
        return FG_OK;
    if (solver)
        reader_suggest(reader, "solver", solver);
    TRY(read_poincare(reader, given));
    return read_steps(reader, given);
}
