#include "model/fault.h"

#include "model/model.h"
#include "support/text.h"

#include <math.h>
#include <string.h>

phel_status fault_report(phel_status status, const model_fault *fault, const char *part,
                         size_t index, phel_error *error) {
    if (status == PHEL_INVALID) {
        return FAIL(error, status, "%s %zu: %s: %s", part, index, fault->key, fault->cause.message);
    }
    return status == PHEL_OK ? PHEL_OK : OUT_OF_MEMORY(error);
}

phel_status require_model(const phel_model *model, phel_error *error) {
    return model ? PHEL_OK : FAIL(error, PHEL_INVALID, "the model is NULL");
}

phel_status require_part(const phel_model *model, phel_part part, size_t index, phel_error *error) {
    static const char *const names[] = {"node", "spring", "load"};
    TRY(require_model(model, error));
    const size_t count = phel_model_count(model, part);
    if (index >= count) {
        return FAIL(error, PHEL_INVALID, "there is no %s %zu; the model has %zu", names[part],
                    index, count);
    }
    return PHEL_OK;
}

phel_status require_finite(const double *values, size_t count, const char *key,
                           model_fault *fault) {
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i])) {
            return REFUSE(fault, key, "must be finite, not %g", values[i]);
        }
        if (fabs(values[i]) > MODEL_LARGEST) {
            return REFUSE(fault, key, "%g is beyond the limit of %g", values[i], MODEL_LARGEST);
        }
    }
    return PHEL_OK;
}

phel_status require_positive(double value, const char *key, model_fault *fault) {
    TRY(require_finite(&value, 1, key, fault));
    if (value <= 0) {
        return REFUSE(fault, key, "must be positive, not %g", value);
    }
    if (value < MODEL_SMALLEST) {
        return REFUSE(fault, key, "%g is below the limit of %g", value, MODEL_SMALLEST);
    }
    return PHEL_OK;
}

phel_status require_not_negative(double value, const char *key, model_fault *fault) {
    TRY(require_finite(&value, 1, key, fault));
    return value >= 0 ? PHEL_OK : REFUSE(fault, key, "must not be negative, but is %g", value);
}

phel_status require_name(const char *name, model_fault *fault) {
    if (name[0] == '\0') {
        return REFUSE(fault, "name", "must not be empty");
    }
    if (strlen(name) > MODEL_MAX_NAME_BYTES) {
        return REFUSE(fault, "name", "is longer than the limit of %d bytes", MODEL_MAX_NAME_BYTES);
    }
    if (!text_is_printable(name)) {
        return REFUSE(fault, "name", "%s must be UTF-8 without control characters",
                      text_quote(name).text);
    }
    return PHEL_OK;
}

phel_status require_node(const phel_model *model, size_t node, const char *key,
                         model_fault *fault) {
    if (node >= model->node_count) {
        return REFUSE(fault, key, "there is no node %zu; the model has %zu so far", node,
                      model->node_count);
    }
    return PHEL_OK;
}
