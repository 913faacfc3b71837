#include "sweep/journal.h"

#include "feigen/job.h"

#include <math.h>
#include <string.h>
#include <xxhash.h>

/* Each value is hashed with the hash so far as its seed. */
static void mix_bytes(uint64_t *hash, const void *bytes, size_t size) {
    *hash = XXH3_64bits_withSeed(bytes, size, *hash);
}

static void mix_count(uint64_t *hash, uint64_t count) {
    mix_bytes(hash, &count, sizeof count);
}

static void mix_number(uint64_t *hash, double number) {
    const double unified = isnan(number) ? (double)NAN : number;
    mix_bytes(hash, &unified, sizeof unified);
}

static void mix_text(uint64_t *hash, const char *text) {
    mix_bytes(hash, text ? text : "", text ? strlen(text) + 1 : 0);
}

static void mix_dimension(uint64_t *hash, const Dimension *dimension) {
    enum { MAX_SAMPLES = 1024 };
    mix_text(hash, dimension->name);
    mix_count(hash, dimension->size);
    mix_count(hash, dimension->swept);
    /* A formula may give a vast scale. Samples and the settings pin it down. */
    const bool formula = !dimension->labels && !dimension->values;
    const size_t stride = formula ? dimension->size / MAX_SAMPLES + 1 : 1;
    for (size_t i = 0; i < dimension->size; i += stride)
        if (dimension->labels)
            mix_text(hash, dimension->labels[i]);
        else
            mix_number(hash, dimension_value(dimension, i));
}

static void mix_dataset(uint64_t *hash, const Dataset *dataset, size_t count) {
    mix_text(hash, dataset->name);
    mix_text(hash, dataset->flag_meanings);
    mix_count(hash, dataset->element);
    mix_bytes(hash, dataset->dimensions, dataset->rank * sizeof *dataset->dimensions);
    if (!dataset->data)
        return;
    if (dataset->element == ELEMENT_TEXT)
        for (size_t i = 0; i < count; i++)
            mix_text(hash, ((const char *const *)dataset->data)[i]);
    else if (dataset->element == ELEMENT_F64)
        for (size_t i = 0; i < count; i++)
            mix_number(hash, ((const double *)dataset->data)[i]);
    else
        mix_bytes(hash, dataset->data, count * element_size(dataset->element));
}

uint64_t journal_identity(const Layout *layout, const Work *work) {
    uint64_t hash = work->items;
    mix_count(&hash, work->checkpoints ? work->batch : 0);
    mix_text(&hash, fg_version());
    for (DimensionId id = 0; id < layout->dimensions.count; id++)
        mix_dimension(&hash, &layout->dimensions.items[id]);
    for (DatasetId id = 0; id < layout->datasets.count; id++)
        mix_dataset(&hash, &layout->datasets.items[id], layout_element_count(layout, id));
    for (size_t i = 0; i < layout->attributes.count; i++) {
        mix_text(&hash, layout->attributes.items[i].name);
        mix_text(&hash, layout->attributes.items[i].text);
        mix_number(&hash, layout->attributes.items[i].number);
    }
    return hash;
}
