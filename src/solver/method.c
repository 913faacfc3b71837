#include "solver/method.h"

#include "base/text.h"
#include "kernel/kernel.h"

#include <strings.h>

static const Tableau euler = {.stages = 1, .c = {0, 1}, .a = {{0}, {1}}};
static const Tableau heun = {.stages = 2, .c = {0, 1, 1}, .a = {{0}, {1}, {0.5, 0.5}}};
static const Tableau midpoint = {.stages = 2, .c = {0, 0.5, 1}, .a = {{0}, {0.5}, {0, 1}}};
static const Tableau rk4 = {
    .stages = 4,
    .c = {0, 0.5, 0.5, 1, 1},
    .a = {{0}, {0.5}, {0, 0.5}, {0, 0, 1}, {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}}};

/* Dormand and Prince (1980) with Shampine's dense output (1986), as SciPy's RK45 lists them. */
static const Tableau dopri5 = {
    .stages = 6,
    .order = 5,
    .c = {0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1},
    .a = {{0},
          {0.2},
          {3.0 / 40, 9.0 / 40},
          {44.0 / 45, -56.0 / 15, 32.0 / 9},
          {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
          {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
          {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}},
    .error = {71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525,
              -1.0 / 40},
    .safety = 0.8,
    .dense_stages = 7,
    .dense_terms = 1,
    .dense = {{-12715105075.0 / 11282082432, 0, 87487479700.0 / 32700410799,
               -10690763975.0 / 1880347072, 701980252875.0 / 199316789632,
               -1453857185.0 / 822651844, 69997945.0 / 29380423}}};

/* Hairer and Wanner's RODAS: order 4, L-stable and stiffly accurate. */
static const RosenbrockTable rodas = {
    .gamma = 0.25,
    .alpha = {0, 0.386, 0.21, 0.63, 1, 1},
    .d = {0.25, -0.1043, 0.1035, -0.03620000000000023},
    .a = {{0},
          {1.544},
          {0.9466785280815826, 0.2557011698983284},
          {3.314825187068521, 2.896124015972201, 0.9986419139977817},
          {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
          {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1}},
    .c = {{0},
          {-5.6688},
          {-2.430093356833875, -0.2063599157091915},
          {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
          {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
          {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136,
           -6.058818238834054}},
    .dense = {{10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823,
               1.025137723295662},
              {-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386,
               -6.594389125716872}}};

static const AdamsTable ab2 = {.steps = 2, .predictor = {0, 1.5, -0.5}};
static const AdamsTable abm4 = {.steps = 4,
                                .predictor = {0, 55.0 / 24, -59.0 / 24, 37.0 / 24, -9.0 / 24},
                                .corrector = {9.0 / 24, 19.0 / 24, -5.0 / 24, 1.0 / 24}};

const Method method_table[] = {
    {"euler", FAMILY_EXPLICIT, 1, .tableau = &euler},
    {"heun", FAMILY_EXPLICIT, 2, .tableau = &heun},
    {"midpoint", FAMILY_EXPLICIT, 2, .tableau = &midpoint},
    {"rk4", FAMILY_EXPLICIT, 4, .tableau = &rk4},
    {"ab2", FAMILY_ADAMS, 2, .tableau = &rk4, .adams = &ab2},
    {"abm4", FAMILY_ADAMS, 4, .tableau = &rk4, .adams = &abm4},
    {"backward-euler", FAMILY_THETA, 1, .theta = 1},
    {"trapezoid", FAMILY_THETA, 2, .theta = 0.5},
    {"bdf2", FAMILY_BDF2, 2, .theta = 1},
    {"dopri5", FAMILY_EMBEDDED, 5, .tableau = &dopri5},
    {"dop853", FAMILY_EMBEDDED, 8, .tableau = &dop853_tableau},
    {"taylor", FAMILY_EMBEDDED, TAYLOR_ORDER, .tableau = &dop853_tableau, .has_series = true},
    {"rosenbrock", FAMILY_ROSENBROCK, 4, .rosenbrock = &rodas},
    {"radau", FAMILY_RADAU, 13, .radau = &radau_table},
    {"auto", FAMILY_SWITCHING, 8, .tableau = &dop853_tableau, .rosenbrock = &rodas,
     .radau = &radau_table, .has_series = true}};
const size_t method_count = COUNT_OF(method_table);

fg_status method_find(const Method **method, Arena *arena, const char *name,
                      Diagnostic *diagnostic) {
    const char *names[COUNT_OF(method_table)];
    Text known = text_new(arena);
    for (size_t i = 0; i < method_count; i++) {
        *method = &method_table[i];
        if (strcasecmp(name, method_table[i].name) == 0)
            return FG_OK;
        names[i] = method_table[i].name;
        text_printf(&known, "%s%s", i ? ", " : "", names[i]);
    }
    return REFUSE(diagnostic, "--solver: there is no solver '%s' (there are %s)%s", name,
                  known.chars, string_suggestion(arena, name, names, method_count));
}
