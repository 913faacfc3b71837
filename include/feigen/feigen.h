/* feigen: bifurcation and chaos analysis of maps and differential equations. */
#ifndef FEIGEN_FEIGEN_H
#define FEIGEN_FEIGEN_H

#include "feigen/job.h"
#include "feigen/result.h"

#endif
