/* Where a model comes from: a built-in name, a file, or text in memory. */
#include "model/builtin.h"
#include "support/status.h"

#include <string.h>

static phel_status hand_over(phel_model **model, phel_model *built, phel_status status) {
    if (status == PHEL_OK) {
        *model = built;
    } else {
        phel_model_free(built);
    }
    return status;
}

phel_status phel_model_load(phel_model **model, const char *source, phel_error *error) {
    if (!model || !source) {
        return FAIL(error, PHEL_INVALID, "the place for the model, or its source, is NULL");
    }
    phel_model *built = NULL;
    phel_status status = PHEL_OK;
    if (strcmp(source, "pendulum") == 0) {
        status = builtin_pendulum(&built, error);
    } else if (strncmp(source, GRID_PREFIX, strlen(GRID_PREFIX)) == 0) {
        status = builtin_grid(&built, source, error);
    } else {
        status = FAIL(error, PHEL_INVALID, "%s: no such built-in model", source);
    }
    return hand_over(model, built, status);
}
