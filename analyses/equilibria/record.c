#include "equilibria/record.h"

#include "common/setup.h"
#include "model/query.h"

#include <math.h>
#include <string.h>

typedef struct {
    const Equilibrium *point;
    const double *u;
    size_t branch, period, phase;
} Entry;

typedef LIST(Entry) EntryList;

/* A cycle's branch comes once for each of its points. */
static EntryList list_entries(const Atlas *atlas) {
    Arena *arena = atlas->plan->arena;
    EntryList entries = {0};
    for (size_t number = 0; number < atlas->branches.count; number++) {
        const Branch *branch = &atlas->branches.items[number];
        const size_t count = branch->points.count;
        for (size_t i = 0; i < count * branch->period; i++) {
            const Equilibrium *point = &branch->points.items[i % count];
            double *u = field_copy(arena, atlas->field,
                                   i < count ? point->u : entries.items[entries.count - count].u);
            if (i >= count)
                field_advance(atlas->field, u);
            field_wrap(atlas->field, u);
            PUSH(arena, entries, (Entry){point, u, number, branch->period, i / count});
        }
    }
    return entries;
}

static void *column(Layout *layout, DimensionId along, const char *name, const char *description,
                    Element element) {
    return layout_blank_dataset(layout,
                                (Dataset){name, description, element, 1, .dimensions = {along}});
}

static double *matrix(Layout *layout, DimensionId rows, DimensionId columns, const char *name,
                      const char *description) {
    return layout_blank_dataset(
        layout, (Dataset){name, description, ELEMENT_F64, 2, .dimensions = {rows, columns}});
}

static void record_labels(Layout *layout, DimensionId point, const EntryList *entries) {
    int32_t *branch =
        column(layout, point, "branch", "which equilibrium, cycle or branch", ELEMENT_I32);
    int32_t *period = column(layout, point, "period", "of its cycle; 1 at rest", ELEMENT_I32);
    int32_t *phase = column(layout, point, "phase", "which point of its cycle", ELEMENT_I32);
    uint8_t *stable = column(layout, point, "stable", "1 if every disturbance decays", ELEMENT_U8);
    uint8_t *stability =
        layout_blank_dataset(layout, (Dataset){"stability",
                                               "what the eigenvalues say",
                                               ELEMENT_U8,
                                               1,
                                               {point},
                                               .flag_meanings = STABILITY_MEANINGS});
    int32_t *unstable = column(layout, point, "unstable_directions",
                               "how many eigenvalues mean growth", ELEMENT_I32);
    int32_t *freedom = column(layout, point, "free_directions",
                              "0 if isolated, 1 on a line of equilibria, and so on", ELEMENT_I32);
    for (size_t i = 0; i < entries->count; i++) {
        const Entry *entry = &entries->items[i];
        branch[i] = (int32_t)entry->branch;
        period[i] = (int32_t)entry->period;
        phase[i] = (int32_t)entry->phase;
        stable[i] = entry->point->stability == STABILITY_STABLE;
        stability[i] = (uint8_t)entry->point->stability;
        unstable[i] = (int32_t)entry->point->unstable;
        freedom[i] = (int32_t)entry->point->freedom;
    }
}

static void record_numbers(const Atlas *atlas, DimensionId point, DimensionId variable,
                           const EntryList *entries) {
    Layout *layout = &atlas->plan->layout;
    const size_t n = atlas->field->n;
    const DimensionId index =
        layout_dimension(layout, (Dimension){"index", "the least stable comes first", .size = n});
    double *state =
        matrix(layout, point, variable, "state", "the equilibrium, or the cycle's point");
    double *real =
        matrix(layout, point, index, "eigenvalue_real", "of the Jacobian, over one period");
    double *imaginary = matrix(layout, point, index, "eigenvalue_imag", "their imaginary parts");
    for (size_t i = 0; i < entries->count; i++)
        for (size_t j = 0; j < n; j++) {
            state[i * n + j] = entries->items[i].u[j] + 0.0;
            real[i * n + j] = entries->items[i].point->modes[j].real;
            imaginary[i * n + j] = entries->items[i].point->modes[j].imaginary;
        }
}

static void record_observed(const Atlas *atlas, DimensionId point, const EntryList *entries,
                            Node observable) {
    Plan *plan = atlas->plan;
    const Model *model = plan->model;
    const Formula formula = formula_new(plan->arena, model->graph, &observable, 1);
    double *inputs = model_inputs(plan->arena, model);
    double *steps = NEW(plan->arena, double, formula.length);
    double *observed = column(&plan->layout, point, "observed", "what the tree shows", ELEMENT_F64);
    inputs[model_time_slot(model)] = NAN;
    for (size_t i = 0; i < entries->count; i++) {
        const double *u = entries->items[i].u;
        memcpy(inputs + model_state_slot(model), u, atlas->field->n * sizeof *u);
        inputs[atlas->axis->slot] = field_parameter(atlas->field, u[atlas->field->n]);
        formula_evaluate(&observed[i], &formula, inputs, steps);
    }
}

/* By rising parameter. Where a cycle is born, the flip of the shorter cycle already marks it. */
static size_t list_specials(size_t *rows, const EntryList *entries, size_t n, size_t first_period) {
    size_t count = 0;
    for (size_t i = 0; i < entries->count; i++) {
        const Entry *entry = &entries->items[i];
        const Equilibrium *point = entry->point;
        const bool birth = point->special == SPECIAL_FLIP && entry->period > first_period &&
                           (i == 0 || i + 1 == entries->count ||
                            entry[-1].branch != entry->branch || entry[1].phase != 0);
        if (point->special == SPECIAL_NONE || entry->phase > 0 || birth)
            continue;
        size_t place = count++;
        for (; place > 0 && entries->items[rows[place - 1]].u[n] > entry->u[n] + 1e-9; place--)
            rows[place] = rows[place - 1];
        rows[place] = i;
    }
    return count;
}

static void record_sweep(const Atlas *atlas, DimensionId point, DimensionId variable,
                         const EntryList *entries, size_t first_period) {
    Layout *layout = &atlas->plan->layout;
    const Axis *axis = atlas->axis;
    const size_t n = atlas->field->n;
    double *parameter = column(layout, point, "parameter", "the swept value", ELEMENT_F64);
    for (size_t i = 0; i < entries->count; i++)
        parameter[i] = field_parameter(atlas->field, entries->items[i].u[n]);
    size_t *rows = NEW(layout->arena, size_t, entries->count + 1);
    const size_t count = list_specials(rows, entries, n, first_period);
    const DimensionId special =
        layout_dimension(layout, (Dimension){"special", "the special points", .size = count});
    uint8_t *kind = layout_blank_dataset(layout, (Dataset){"special_kind",
                                                           "what happens there",
                                                           ELEMENT_U8,
                                                           1,
                                                           {special},
                                                           .flag_meanings = SPECIAL_MEANINGS});
    double *at = column(layout, special, "special_parameter", "the swept value", ELEMENT_F64);
    double *state = matrix(layout, special, variable, "special_state", "the equilibrium");
    int32_t *row = column(layout, special, "special_point", "its index along `point`", ELEMENT_I32);
    for (size_t i = 0; i < count; i++) {
        const Entry *entry = &entries->items[rows[i]];
        const bool is_zero = axis->spacing != SPACING_LOG &&
                             fabs(parameter[rows[i]]) < 1e-11 * (axis->to - axis->from);
        kind[i] = (uint8_t)entry->point->special;
        at[i] = is_zero ? 0 : parameter[rows[i]];
        for (size_t j = 0; j < n; j++)
            state[i * n + j] = fabs(entry->u[j]) < 1e-8 * atlas->field->scales[j] ? 0 : entry->u[j];
        row[i] = (int32_t)rows[i];
    }
    layout_attribute(layout, (Attribute){"swept", .text = axis->name});
    layout_attribute(layout, (Attribute){"swept_low", .number = axis->from});
    layout_attribute(layout, (Attribute){"swept_high", .number = axis->to});
    layout_attribute(layout, (Attribute){"swept_spacing", .text = spacing_name(axis->spacing)});
}

static void record_search(const Atlas *atlas, DimensionId variable) {
    Layout *layout = &atlas->plan->layout;
    double *low = column(layout, variable, "region_low", "where the search began", ELEMENT_F64);
    double *high = column(layout, variable, "region_high", "where it ended", ELEMENT_F64);
    double *turn = column(layout, variable, "angle_period", "0 if it is no angle", ELEMENT_F64);
    for (size_t j = 0; j < atlas->field->n; j++) {
        low[j] = atlas->region[j].low;
        high[j] = atlas->region[j].high;
        turn[j] = atlas->field->turns[j];
    }
    Text caveats = text_new(layout->arena);
    for (size_t i = 0; i < atlas->caveats.count; i++)
        text_printf(&caveats, "%s%s", i ? "\n" : "", atlas->caveats.items[i]);
    layout_attribute(layout, (Attribute){"caveat", .text = caveats.chars});
    layout_attribute(layout, (Attribute){"starts", .number = (double)atlas->starts});
    layout_attribute(layout, (Attribute){"period", .number = (double)atlas->period});
}

void atlas_record(const Atlas *atlas, Node observable) {
    Layout *layout = &atlas->plan->layout;
    const EntryList entries = list_entries(atlas);
    const DimensionId point = layout_dimension(
        layout, (Dimension){"point", "the equilibria, branch after branch", .size = entries.count});
    const DimensionId variable = setup_variable_dimension(atlas->plan);
    record_numbers(atlas, point, variable, &entries);
    record_labels(layout, point, &entries);
    record_search(atlas, variable);
    if (!atlas->axis)
        return;
    record_sweep(atlas, point, variable, &entries, observable ? 1 : atlas->period);
    if (observable)
        record_observed(atlas, point, &entries, observable);
}
