/* Any bytes give a state that can be stepped, or a refusal that leaves the simulation as it was.
 * The seeds were saved from corpus/model/every-key.yaml. */
#include "target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    phel_error error = {""};
    static phel_model *model;
    if (!model) {
        promise(phel_model_load(&model, CORPUS "/model/every-key.yaml", &error) == PHEL_OK,
                "the model loads", &error);
    }
    phel_simulation *simulation = start(model, size);
    promise(simulation != NULL, "the model runs", &error);
    const double before = phel_time(simulation);
    if (succeeded(phel_restore(simulation, as_file(data, size), &error), &error)) {
        exercise(simulation);
    } else {
        promise(phel_time(simulation) == before, "a refusal changes nothing", &error);
    }
    phel_simulation_free(simulation);
    return 0;
}
