/* Any bytes give a model that can be analysed and stepped, or a refusal that names its line. */
#include "target.h"

#include "model/model.h"

#include <math.h>

static void use(const phel_model *model, size_t choice) {
    phel_error error = {""};
    promise(model_check(model, &error) == PHEL_OK, "a model that was read is whole", &error);
    phel_analysis found = {.size = sizeof found};
    if (succeeded(phel_model_analyse(model, &found, &error), &error)) {
        promise(isfinite(found.energy) && isfinite(found.highest_frequency) &&
                    isfinite(found.stable_step),
                "the analysis is finite", &error);
    }
    phel_simulation *simulation = start(model, choice);
    if (simulation) {
        exercise(simulation);
    }
    phel_simulation_free(simulation);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    phel_error error = {""};
    phel_model *model = NULL;
    if (was_read(phel_model_parse(&model, (const char *)data, size, SOURCE_NAME, &error), &error)) {
        use(model, size);
    }
    phel_model_free(model);
    return 0;
}
