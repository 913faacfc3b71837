#include "job/analysis.h"

#include "model/query.h"

fg_status setup_adopt(Plan *plan, OptionId option, Diagnostic *diagnostic) {
    const char *suggestion = model_default(plan->model, option_table[option].name);
    if (!suggestion || settings_has(plan->settings, option))
        return FG_OK;
    return settings_give(plan->settings, option, suggestion, diagnostic);
}
