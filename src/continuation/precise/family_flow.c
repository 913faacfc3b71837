#include "continuation/precise/family.h"

#include <math.h>

enum { MAX_NOISE_PROBES = 8 };

/* Of a cycle. No round number, so that the time does not end on a switch. */
static const double COMPARED_TURNS = 1.382;

static ReturnMap *begin(const MapFamily *family, mpfr_srcptr state, mpfr_srcptr parameter) {
    ReturnMap *map = family->context;
    map->parameter = to_double(parameter);
    for (size_t i = 0; i < family->size; i++)
        map->point[i] = to_double(state + i);
    return_map_begin(map);
    return map;
}

static bool advance(MapFamily *family, mpfr_ptr state, mpfr_ptr jacobian, mpfr_srcptr parameter,
                    size_t count) {
    ReturnMap *map = begin(family, state, parameter);
    const size_t n = family->size;
    for (size_t step = 0; step < count; step++)
        if (!progress_continues(family->progress) || !return_map_apply(map, jacobian != NULL))
            return false;
    precise_from_doubles(state, map->point, n);
    for (size_t i = 0; i < n; i++) {
        const double period = map->block->angle_periods[i][0];
        mpfr_set_d(family->periods + i, isinf(period) ? 0 : period, MPFR_RNDN);
        for (size_t j = 0; jacobian && j < n; j++)
            mpfr_set_d(jacobian + i * n + j, map->jacobian[j * n + i], MPFR_RNDN);
    }
    return true;
}

static void measure_noise(MapFamily *family, mpfr_srcptr state, mpfr_srcptr parameter,
                          size_t period) {
    family->noise = return_map_noise(begin(family, state, parameter), family->scales,
                                     period < MAX_NOISE_PROBES ? period : MAX_NOISE_PROBES);
}

static bool parts_at_switch(MapFamily *family, mpfr_srcptr state, mpfr_srcptr parameter,
                            size_t period, mpfr_srcptr other_state, mpfr_srcptr other_parameter) {
    ReturnMap *map = begin(family, state, parameter);
    for (size_t step = 0; step < period; step++)
        if (!return_map_apply(map, false))
            return false;
    const double duration = COMPARED_TURNS * map->elapsed;
    const size_t count = return_map_count_switches(begin(family, state, parameter), duration);
    return count !=
           return_map_count_switches(begin(family, other_state, other_parameter), duration);
}

MapFamily *family_of_flow(Arena *arena, System *system, ReturnTimes times, const double *scales,
                          Progress *progress) {
    ReturnMap *map = return_map_new(arena, system, times);
    MapFamily *family = NEW(arena, MapFamily, 1);
    *family = (MapFamily){.size = system->variables,
                          .scales = scales,
                          .noise = return_map_noise(map, scales, 0),
                          .periods = precise_numbers(arena, system->variables, 64),
                          .progress = progress,
                          .advance = advance,
                          .measure_noise = measure_noise,
                          .parts_at_switch = system->events ? parts_at_switch : NULL,
                          .context = map};
    return family;
}
