#include "feigen/result.h"
#include "job/handle.h"

#include <stdlib.h>

struct fg_result {
    Arena *arena;
    Result *file; /* NULL if it could not be opened */
    Diagnostic diagnostic;
};

typedef struct {
    fg_result *handle;
    const char *name;
    size_t first, count;
    double *values;
    const char **text;
} ResultCall;

static fg_status open_file(void *context) {
    const ResultCall *call = context;
    Result *file;
    TRY(result_open(&file, call->handle->arena, call->name, &call->handle->diagnostic));
    call->handle->file = file;
    return FG_OK;
}

fg_status fg_result_open(fg_result **result, const char *path) {
    fg_result *handle = *result = calloc(1, sizeof *handle);
    if (!handle)
        return FG_FAILED;
    if (!path)
        return REFUSE(&handle->diagnostic, "the path is NULL");
    handle->arena = arena_new();
    return guard_entry(handle->arena, open_file, &(ResultCall){handle, .name = path},
                       &handle->diagnostic);
}

void fg_result_close(fg_result *result) {
    if (result)
        arena_free(result->arena);
    free(result);
}

const char *fg_result_error(const fg_result *result) {
    return result ? result->diagnostic.message : "out of memory";
}

const char *fg_result_dataset_name(const fg_result *result, size_t index) {
    size_t count = 0;
    const ResultDataset *datasets = result->file ? result_datasets(result->file, &count) : NULL;
    return index < count ? datasets[index].name : NULL;
}

static fg_status find(const ResultDataset **dataset, fg_result *result, const char *name) {
    *dataset = result->file && name ? result_find(result->file, name) : NULL;
    if (!*dataset)
        return REFUSE(&result->diagnostic, "the result has no dataset '%s'", name ? name : "");
    return FG_OK;
}

fg_status fg_result_shape(fg_result *result, const char *dataset, size_t *rank,
                          const size_t **sizes) {
    const ResultDataset *found;
    TRY(find(&found, result, dataset));
    *rank = found->rank;
    *sizes = found->sizes;
    return FG_OK;
}

static fg_status read_numbers(void *context) {
    const ResultCall *call = context;
    return result_read(call->values, call->handle->file, call->name, call->first, call->count,
                       &call->handle->diagnostic);
}

fg_status fg_result_read(fg_result *result, const char *dataset, size_t first, size_t count,
                         double *values) {
    const ResultDataset *found;
    TRY(find(&found, result, dataset));
    ResultCall call = {result, dataset, first, count, NULL, NULL};
    call.values = values;
    return guard_entry(result->arena, read_numbers, &call, &result->diagnostic);
}

static fg_status read_text(void *context) {
    const ResultCall *call = context;
    const char **strings;
    size_t count;
    TRY(result_strings(&strings, &count, call->handle->file, call->name,
                       &call->handle->diagnostic));
    if (call->first >= count)
        return REFUSE(&call->handle->diagnostic, "'%s' has only %zu strings", call->name, count);
    *call->text = strings[call->first];
    return FG_OK;
}

fg_status fg_result_read_text(fg_result *result, const char *dataset, size_t index,
                              const char **text) {
    const ResultDataset *found;
    TRY(find(&found, result, dataset));
    return guard_entry(result->arena, read_text,
                       &(ResultCall){result, dataset, index, .text = text}, &result->diagnostic);
}
