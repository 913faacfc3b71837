#include "sweep/chain.h"

/* Between close neighbours the attractor barely moves. So the least transient is halved for each
 * doubling of the points beyond FULL_POINTS, which keeps the parameter's speed along the chain. The
 * shortest still holds some ten turns, and any goes on for as long as the orbit drifts. */
enum { FULL_POINTS = 256, MAX_HALVINGS = 3 };

/* A transient that was given counts on the measured time to settle, if it is a smaller share of
 * that than the usual one is. */
bool chain_serves(const System *system, Durations durations) {
    return system->tolerances &&
           (durations.paces_transient ||
            durations.transient * USUAL_TIME >= USUAL_TRANSIENT * durations.time);
}

ChainLink chain_link_new(Arena *arena, Block *block, Durations durations, size_t points) {
    durations.paces_time = durations.paces_time && durations.paces_transient;
    Pace *pace = pace_new(arena, block, durations);
    for (int i = 1; i <= MAX_HALVINGS && points >> i >= FULL_POINTS; i++)
        pace->least_transient /= 2;
    return (ChainLink){block, pace, rest_new(arena, block)};
}

void chain_link_run(const ChainLink *link) {
    Block *block = link->block;
    pace_discard_transient(link->pace, 0);
    if (block->system->is_forced)
        return;
    Row resting, rates;
    rest_find_slow(resting, &link->rest, link->pace->durations.transient);
    for (size_t lane = 0; lane < block->lanes; lane++)
        resting[lane] = greater(link->pace->at_rest[lane], resting[lane]);
    rest_growth_rates(rates, &link->rest, block->state, resting);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (rates[lane] > 0)
            block_set_status(block, lane, POINT_COLLAPSED);
}
