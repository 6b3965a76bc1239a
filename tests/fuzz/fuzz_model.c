/* Any bytes give a model that can be analysed and stepped, or a refusal that names its line. */
#include "target.h"

#include "model/model.h"

#include <math.h>
#include <string.h>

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
    const phel_status status = phel_model_parse(&model, (const char *)data, size, "m", &error);
    if (succeeded(status, &error)) {
        use(model, size);
    } else {
        const bool has_line = strncmp(error.message, "m:", 2) == 0 && error.message[2] >= '1' &&
                              error.message[2] <= '9';
        promise(status == PHEL_INVALID && has_line && !model, "a refusal names its line", &error);
    }
    phel_model_free(model);
    return 0;
}
