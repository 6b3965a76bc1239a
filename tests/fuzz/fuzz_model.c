/* Any bytes give a sound model, or a refusal that names its line. */
#include "target.h"

#include "model/model.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    phel_error error = {""};
    phel_model *model = NULL;
    const phel_status status = phel_model_parse(&model, (const char *)data, size, "m", &error);
    if (succeeded(status, &error)) {
        promise(model_check(model, &error) == PHEL_OK, "a model that was read is whole", &error);
    } else {
        const bool has_line = strncmp(error.message, "m:", 2) == 0 && error.message[2] >= '1' &&
                              error.message[2] <= '9';
        promise(status == PHEL_INVALID && has_line && !model, "a refusal names its line", &error);
    }
    phel_model_free(model);
    return 0;
}
