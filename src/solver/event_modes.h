/* The modes of one lane while it passes a switch. These functions read the last probe, and those
 * that return true have changed something, which calls for another. */
#pragma once

#include "solver/events.h"

void modes_begin(Events *events, size_t lane);
void modes_end(const Integrator *it, size_t lane);
void modes_fail(Integrator *it, size_t lane, Failure failure);

/* The first switch that the last step ended on; the count of switches if there is none. */
size_t modes_first_pending(const Events *events, size_t lane);
void modes_cross_pending(Integrator *it, size_t lane);

/* Gives each level that has jumped the mode that it now lies in. */
bool modes_follow_levels(const Integrator *it, size_t lane);

/* Marks the resets whose switches have been crossed. */
bool modes_choose_resets(const Integrator *it, size_t lane);

/* Makes the levels that are on an edge agree with the flow. */
bool modes_choose_sides(Integrator *it, size_t lane);

/* For PHASE_ARRIVING. */
void modes_step_back(const Events *events, size_t lane);
