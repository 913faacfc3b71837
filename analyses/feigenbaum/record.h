/* The datasets of `feigen feigenbaum`. */
#pragma once

#include "feigenbaum/findings.h"
#include "feigenbaum/universal.h"

void record_findings(Layout *layout, const Findings *findings);
void record_universal(Layout *layout, const Universal *universal, size_t decimals);
