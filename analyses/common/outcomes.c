#include "common/outcomes.h"

#include "solver/integrator.h"

#include <math.h>
#include <string.h>

enum { PIECE = 1 << 13 };

#define FINE_STEP 1e-8 /* of an axis's value: ten digits barely tell such neighbours apart */

const char *flag_word(Arena *arena, const char *meanings, size_t index) {
    const StringList words = string_split(arena, meanings, ' ');
    return index < words.count ? words.items[index] : "unknown";
}

fg_status outcomes_scan(const Result *result, const char *name, Scanner *scanner, void *context,
                        Arena *arena, Diagnostic *diagnostic) {
    const char *const names[] = {name, string_format(arena, "%s_down", name)};
    double *values = NEW(arena, double, PIECE);
    if (!result_find(result, name))
        return REFUSE(diagnostic, "%s has no dataset '%s'", result_path(result), name);
    for (size_t pass = 0; pass < COUNT_OF(names); pass++) {
        const ResultDataset *dataset = result_find(result, names[pass]);
        for (size_t first = 0; dataset && first < dataset->count; first += PIECE) {
            const size_t count = dataset->count - first < PIECE ? dataset->count - first : PIECE;
            TRY(result_read(values, result, names[pass], first, count, diagnostic));
            scanner(context, values, pass * dataset->count + first, count);
        }
    }
    return FG_OK;
}

fg_status outcomes_place(const char **text, const Result *result, size_t point, Arena *arena,
                         Diagnostic *diagnostic) {
    const ResultGrid *grid = result_grid(result);
    *text = "";
    for (size_t i = grid->axis_count; i-- > 0;) {
        const ResultAxis *axis = &grid->axes[i];
        const size_t index = point % axis->size;
        double value, neighbour;
        TRY(result_read(&value, result, axis->name, index, 1, diagnostic));
        TRY(result_read(&neighbour, result, axis->name, index ? index - 1 : 1 % axis->size, 1,
                        diagnostic));
        const char *number = axis->size > 1 && fabs(value - neighbour) < FINE_STEP * fabs(value)
                                 ? string_format(arena, "%s", number_text(value).chars)
                                 : string_format(arena, "%.10g", value);
        *text = string_format(arena, "%s = %s%s%s", axis->label, number, **text ? ", " : "", *text);
        point /= axis->size;
    }
    return FG_OK;
}

typedef struct {
    Outcomes outcomes;
    size_t first[POINT_STATUS_COUNT];
} StatusCounts;

static void count_statuses(void *context, const double *values, size_t first, size_t count) {
    StatusCounts *counted = context;
    for (size_t i = 0; i < count; i++) {
        const size_t status =
            values[i] >= 0 && values[i] < POINT_STATUS_COUNT ? (size_t)values[i] : POINT_UNDEFINED;
        if (counted->outcomes.counts[status]++ == 0)
            counted->first[status] = first + i;
    }
    counted->outcomes.points += count;
}

/* One point of one pass. */
typedef struct {
    const Result *result;
    size_t point;
    const char *suffix;
    Arena *arena;
    Diagnostic *diagnostic;
} Case;

/* The values stay NaN if the result has no such dataset. */
static fg_status read_case(double *values, const Case *example, const char *name, size_t count) {
    const char *twin = string_format(example->arena, "%s%s", name, example->suffix);
    for (size_t i = 0; i < count; i++)
        values[i] = NAN;
    if (!result_find(example->result, twin))
        return FG_OK;
    return result_read(values, example->result, twin, example->point * count, count,
                       example->diagnostic);
}

static fg_status explain_stop(const char **text, const Case *example, PointStatus status) {
    static const char *const causes[FAILURE_COUNT] = {
        [FAILURE_NONE] = "the cause is not known",
        [FAILURE_OVERFLOW] =
            "a variable grew beyond --bound; raise that if the variable is just large",
        [FAILURE_UNDEFINED] = "the model or its derivative has no value there, as with the log or "
                              "root of a negative number",
        [FAILURE_TINY_STEP] =
            "the step shrank to the round-off of time, as it does at a singularity. If there is "
            "none, try a larger --rtol or --solver radau",
        [FAILURE_STALLED] = "at this pace the run would pass --max-steps; shorten --time, or raise "
                            "that if the run is "
                            "just long. Otherwise the model is stiff (try --solver radau) or "
                            "switches back and forth very fast",
        [FAILURE_SLOWING] = "the solution has grown a millionfold and moves ever faster",
        [FAILURE_ZENO] =
            "events pile up there, as a ball's bounces do (Zeno behaviour), or the turns of a "
            "spiral into a point where switches meet. The model must say what follows, for "
            "instance with a stiff contact force or a steep sigmoid",
        [FAILURE_AMBIGUOUS] =
            "the orbit slides along two switches at once whose effects depend on each other, so "
            "Filippov's rule gives no single motion. Steep sigmoids in their place would decide it",
        [FAILURE_UNDERFLOW] =
            "a variable keeps dipping below the range of doubles, so the time of its return is "
            "lost. Write the model in its logarithm, or add a small source",
        [FAILURE_NEWTON] =
            "Newton's method found no solution for an implicit step; try a smaller --dt"};
    double time, cause;
    TRY(read_case(&time, example, "stop_time", 1));
    TRY(read_case(&cause, example, "stop_cause", 1));
    if (!(cause >= 0 && cause < FAILURE_COUNT))
        cause = status == POINT_ESCAPED ? FAILURE_OVERFLOW : FAILURE_UNDEFINED;
    const bool blew_up = status == POINT_ESCAPED && cause == FAILURE_TINY_STEP;
    const bool is_map = string_equal(result_text_or(example->result, "kind", ""), "map");
    *text = blew_up ? "the solution blows up in finite time" : causes[(size_t)cause];
    if (cause == FAILURE_UNDEFINED && !is_map)
        *text =
            string_format(example->arena,
                          "%s. If the solver only overshot, a smaller --rtol or --dt helps", *text);
    if (cause == FAILURE_OVERFLOW && strstr(result_text_or(example->result, "solver", ""), ", dt "))
        *text = string_format(example->arena,
                              "%s. A fixed step that is too long for the model does that too: try "
                              "a smaller --dt, or --solver auto",
                              *text);
    if (!isnan(time))
        *text = string_format(example->arena, "stopped at t = %.10g, because %s", time, *text);
    return FG_OK;
}

static fg_status explain(const char **text, const Case *example, PointStatus status) {
    if (status == POINT_COLLAPSED) {
        *text =
            "the orbit sits exactly on an unstable cycle or equilibrium, so it shows no attractor. "
            "Change the initial value a little with --set; if round-off brings it back, as in the "
            "tent map of slope 2, change the parameter a little instead";
        return FG_OK;
    }
    if (status != POINT_NO_CROSSING)
        return explain_stop(text, example, status);
    const char *sampling = result_text_attribute(example->result, "sampling");
    if (sampling && string_equal(sampling, SAMPLED_AT_RESETS)) {
        *text = "there were too few resets within --time, as in a neuron that does not fire";
        return FG_OK;
    }
    double range[2];
    TRY(read_case(range, example, "covered", 2));
    const char *subject = result_text_attribute(example->result, "covered_by");
    const bool at_maxima = sampling && strstr(sampling, "maxima");
    if (!subject)
        *text = "--time is shorter than one period of the strobe";
    else if (at_maxima)
        *text = string_format(example->arena,
                              "%s had no maximum, and only covered %.6g to %.6g. Choose another "
                              "--maxima or a --section, or a longer --time",
                              subject, range[0], range[1]);
    else
        *text = string_format(
            example->arena,
            "%s only covered %.6g to %.6g. Choose another --section, or a longer --time", subject,
            range[0], range[1]);
    return FG_OK;
}

static fg_status warn_of(Summary *summary, const StatusCounts *counted, PointStatus status,
                         const Result *result, Arena *arena, Diagnostic *diagnostic) {
    const size_t points = result_grid(result)->points, first = counted->first[status];
    const Case example = {result, first % points, first < points ? "" : "_down", arena, diagnostic};
    const char *word = flag_word(arena, POINT_STATUS_MEANINGS, status), *place, *explanation;
    TRY(explain(&explanation, &example, status));
    TRY(outcomes_place(&place, result, example.point, arena, diagnostic));
    if (*place)
        summary_warn(summary, "%s at %zu of %zu points, first at %s: %s", word,
                     counted->outcomes.counts[status], counted->outcomes.points, place,
                     explanation);
    else
        summary_warn(summary, "%s: %s", word, explanation);
    return FG_OK;
}

fg_status outcomes_summarise(Outcomes *outcomes, Summary *summary, const Result *result,
                             Arena *arena, Diagnostic *diagnostic) {
    const char *const attributes[] = {"solver", "sampling"};
    for (size_t i = 0; i < COUNT_OF(attributes); i++)
        if (result_text_attribute(result, attributes[i]))
            summary_text(summary, attributes[i], "%s",
                         result_text_attribute(result, attributes[i]));
    StatusCounts counted = {0};
    const ResultDataset *dataset;
    TRY(result_grid_dataset(&dataset, result, "status", 0, diagnostic));
    TRY(outcomes_scan(result, "status", count_statuses, &counted, arena, diagnostic));
    *outcomes = counted.outcomes;
    for (PointStatus status = 0; status < POINT_STATUS_COUNT; status++) {
        const size_t count = outcomes->counts[status];
        const char *word = flag_word(arena, POINT_STATUS_MEANINGS, status);
        if (count && outcomes->points == 1)
            summary_text(summary, "status", "%s", word);
        else if (count)
            summary_count(summary, word, count);
        /* That a part of a chart escapes is no news. */
        const bool expected =
            status == POINT_ESCAPED && count < outcomes->points && outcomes->points > 16;
        if (count && status != POINT_OK && !expected)
            TRY(warn_of(summary, &counted, status, result, arena, diagnostic));
    }
    return FG_OK;
}
