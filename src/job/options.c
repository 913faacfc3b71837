#include "job/options.h"

#include <float.h>

#define MAX_SIZE 1e150 /* of a time or a tolerance, whose square is still a double */

const Option option_table[OPTION_COUNT] = {
    [OPTION_SET] = {"set", "NAME=VALUE", "a parameter or an initial value; repeatable",
                    .kind = VALUE_LIST},
    [OPTION_SWEEP] = {"sweep", "NAME=FROM:TO[:COUNT[:log]]",
                      "a grid axis, or NAME=A,B,C; repeatable", .kind = VALUE_LIST},
    [OPTION_TRANSIENT] = {"transient", "T", "iterations or model time to discard first",
                          VALUE_NUMBER, 0, MAX_SIZE},
    [OPTION_TIME] = {"time", "T", "iterations or model time to measure", VALUE_POSITIVE, 0,
                     MAX_SIZE},
    [OPTION_START] = {"start", "T", "the time of the initial state", VALUE_NUMBER, -MAX_SIZE,
                      MAX_SIZE},
    [OPTION_BOUND] = {"bound", "B", "a variable larger than this has escaped", VALUE_POSITIVE, 0,
                      DBL_MAX},
    [OPTION_SCALED] = {"scaled", "OPTION", NULL, .kind = VALUE_LIST},
    [OPTION_FOLLOW] = {"follow", "up|down|both",
                       "start from the neighbour's last state on the first axis",
                       .kind = VALUE_CHOICE},
    [OPTION_SOLVER] = {"solver", "NAME", "auto, euler, rk4, taylor, radau and others",
                       .kind = VALUE_TEXT},
    [OPTION_DT] = {"dt", "H", "the step of a fixed-step solver", VALUE_POSITIVE, 0, MAX_SIZE},
    [OPTION_RTOL] = {"rtol", "R", "an adaptive solver's relative tolerance", VALUE_NUMBER, 1e-15,
                     0.1},
    [OPTION_ATOL] = {"atol", "A", "its absolute tolerance; else each variable's own",
                     VALUE_POSITIVE, 0, MAX_SIZE},
    [OPTION_MAX_STEPS] = {"max-steps", "N", "it gives up at a pace that would need more steps",
                          VALUE_WHOLE, 1e5, 1e15},
    [OPTION_SECTION] = {"section", "EQUATION", "sample a flow where it crosses, as in x=0",
                        .kind = VALUE_TEXT},
    [OPTION_DIRECTION] = {"direction", "up|down|both", "which crossings of the section count",
                          .kind = VALUE_CHOICE},
    [OPTION_STROBE] = {"strobe", "PERIOD", "sample a flow once in every period",
                       .kind = VALUE_TEXT},
    [OPTION_MAXIMA] = {"maxima", "VARIABLE", "sample a flow at a variable's maxima",
                       .kind = VALUE_TEXT},
    [OPTION_RESETS] = {"resets", "", "sample a flow just before each of its resets",
                       .kind = VALUE_FLAG},
    [OPTION_VARIABLE] = {"variable", "NAME", "a variable, aux value or expression, or interval",
                         .kind = VALUE_TEXT},
    [OPTION_RANGE] = {"range", "LOW:HIGH", "the histogram's range; found if left out",
                      .kind = VALUE_TEXT},
    [OPTION_FOUND_RANGE] = {"found-range", "LOW:HIGH", NULL, .kind = VALUE_TEXT},
    [OPTION_BINS] = {"bins", "N", "the histogram's bins", VALUE_WHOLE, 1, 1e6},
    [OPTION_KEEP] = {"keep", "N", "how many last points are also stored exactly", VALUE_WHOLE, 0,
                     1e6},
    [OPTION_BRANCHES] = {"branches", "", "lay the branches of equilibria over the tree",
                         .kind = VALUE_FLAG},
    [OPTION_MAX_PERIOD] = {"max-period", "N", "the longest period to look for", VALUE_WHOLE, 1,
                           65536},
    [OPTION_EXPONENTS] = {"exponents", "N", "the N largest; all by default", VALUE_WHOLE, 1, 1e6},
    [OPTION_EVERY] = {"every", "N", "store only every Nth point", VALUE_WHOLE, 1, 1e15},
    [OPTION_TOLERANCES] = {"tolerances", "FROM:TO[:COUNT]", "for the adaptive solvers, or A,B,C",
                           .kind = VALUE_TEXT},
    [OPTION_REGION] = {"region", "NAME=LOW:HIGH", "where to search in one variable; repeatable",
                       .kind = VALUE_LIST},
    [OPTION_LEVELS] = {"levels", "N", "doublings to solve", VALUE_WHOLE, 1, 30},
    [OPTION_PERIOD] = {"period", "P", "the period of the cycles, or that a cascade starts from",
                       VALUE_WHOLE, 1, 1024},
    [OPTION_DIGITS] = {"digits", "N", "decimals wanted", VALUE_WHOLE, 1, 1e6},
    [OPTION_ORDER] = {"order", "Z", "the order of the maximum", VALUE_POSITIVE, 0, 1e3},
    [OPTION_INFER] = {"infer", "yes", NULL, .kind = VALUE_CHOICE},
    [OPTION_OUTPUT] = {"output", "FILE.h5", "or -o; results/MODEL-ANALYSIS.h5 by default",
                       .kind = VALUE_TEXT},
    [OPTION_FIGURE] = {"figure", "png|svg|pdf|none", "the figure's format", .kind = VALUE_CHOICE},
    [OPTION_THREADS] = {"threads", "N", "OpenMP's own number by default", VALUE_WHOLE, 1, 1024},
    [OPTION_ENGINE] = {"engine", "auto|compiled|interpreted", "never changes a result",
                       .kind = VALUE_CHOICE},
    [OPTION_FORCE] = {"force", "", "replace files that feigen did not write", .kind = VALUE_FLAG}};

OptionId option_find(const char *name) {
    OptionId option = 0;
    while (option < OPTION_COUNT && !string_equal(option_table[option].name, name))
        option++;
    return option;
}

void option_list_names(StringList *names, Arena *arena, const char *prefix) {
    for (OptionId option = 0; option < OPTION_COUNT; option++)
        if (option_table[option].help)
            PUSH(arena, *names, string_format(arena, "%s%s", prefix, option_table[option].name));
}
