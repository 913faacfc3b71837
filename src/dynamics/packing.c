#include "dynamics/packing.h"

#include "dynamics/motion.h"

#include <math.h>

/* Swapping two lanes of a row, there and back, takes as long as this many vector operations. */
#define SWAP_COST 16.0

void packing_init(Packing *packing, Block *block) {
    packing->block = block;
    packing->lanes = block->lanes;
    packing->swaps.count = packing->rows.count = 0;
}

/* A fixed step's kernel works in place, and takes three vectors as four. The lanes beyond the
 * packed ones must not move, so there it gets a power of 2. */
static size_t lanes_needed(const Block *block, const double *moving) {
    size_t count = 0, rounded = WIDEST_VECTOR;
    for (size_t lane = 0; lane < block->lanes; lane++)
        count += moving[lane] != 0;
    while (rounded < count)
        rounded *= 2;
    return system_has_fixed_step(block->system) ? rounded : lanes_padded(count);
}

static void find_swaps(LaneSwaps *swaps, const double *moving, size_t kept, size_t lanes) {
    for (size_t back = kept, front = 0; back < lanes; back++) {
        if (moving[back] == 0)
            continue;
        while (moving[front] != 0)
            front++;
        swaps->front[swaps->count] = (uint8_t)front++;
        swaps->back[swaps->count++] = (uint8_t)back;
    }
}

/* Only a leap can be so cheap that the swaps cost more than they save. */
static bool pays(const Packing *packing, size_t kept, const Scheme *scheme, double duration) {
    const Block *block = packing->block;
    if (!system_leaps(block->system))
        return true;
    const size_t saved = (lanes_padded(block->lanes) - kept) / WIDEST_VECTOR;
    const double steps = block->system->is_map ? duration : duration / block->dt[0];
    return (double)saved * steps * scheme->step_cost >
           SWAP_COST * (double)(packing->swaps.count * lane_rows_total(&packing->rows));
}

static void swap(Packing *packing) {
    lane_rows_swap(&packing->rows, &packing->swaps);
    block_swap_outcomes(packing->block, &packing->swaps);
}

void packing_begin(Packing *packing, const double *moving, const Scheme *scheme, double duration) {
    Block *block = packing->block;
    const size_t kept = lanes_needed(block, moving);
    if (kept == 0 || kept >= block->lanes)
        return;
    find_swaps(&packing->swaps, moving, kept, block->lanes);
    block_add_rows(&packing->rows, block, scheme->tangents);
    if (!pays(packing, kept, scheme, duration)) {
        packing->swaps.count = 0;
        return;
    }
    swap(packing);
    block_set_lanes(block, kept);
}

void packing_end(Packing *packing) {
    if (packing->block->lanes == packing->lanes)
        return;
    swap(packing);
    block_set_lanes(packing->block, packing->lanes);
}

size_t packing_origin(const Packing *packing, size_t lane) {
    for (size_t k = 0; k < packing->swaps.count; k++)
        if (packing->swaps.front[k] == lane)
            return packing->swaps.back[k];
    return lane;
}

void packing_advance_until(Block *block, const Scheme *scheme, double *until) {
    Packing packing;
    packing_init(&packing, block);
    lane_rows_add(&packing.rows, until, 1);
    packing_begin(&packing, block->active, scheme, INFINITY);
    motion_advance_until(block, scheme, until);
    packing_end(&packing);
}
