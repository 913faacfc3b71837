/* A branch set as datasets. */
#pragma once

#include "common/branches/request.h"

/* The points, and along a sweep the bifurcation points. Unless `observable` is NO_NODE, its value
 * at each point is stored too, as `observed`. */
void branch_request_record(const BranchRequest *request, Node observable);
