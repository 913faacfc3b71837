#include "feigenbaum/feigenbaum.h"

void record_estimate(Layout *layout, const char *name, const char *description, Estimate estimate,
                     long max_decimals) {
    const Decimal decimal = estimate_decimal(layout->arena, estimate, max_decimals);
    layout_text(layout, name, description, decimal.digits);
    layout_text(layout, string_format(layout->arena, "%s_error", name),
                "how far those digits may lie from the true value", decimal.error);
}

void record_constants(Layout *layout, Estimate delta, Estimate alpha, long max_decimals) {
    record_estimate(layout, "delta", "the limit of the ratios between doublings", delta,
                    max_decimals);
    record_estimate(layout, "alpha", "the limit of the ratios between spacings", alpha,
                    max_decimals);
}
