/* Adding and reading loads: the input ports. */
#include "model/builder.h"
#include "support/array.h"
#include "support/sized.h"
#include "support/text.h"

#include <stdlib.h>

static phel_status check_table(const phel_load *load, model_fault *fault) {
    if (load->rows == 0 || !load->table) {
        return REFUSE(fault, "table", "needs at least one row of time and value");
    }
    for (size_t i = 0; i < load->rows; i++) {
        const double *row = load->table + 2 * i;
        fault->row = i;
        TRY(require_finite(row, 2, "table", fault));
        if (i > 0 && row[0] - row[-2] < MODEL_SMALLEST) {
            return REFUSE(fault, "table", "times must rise, but %.15g follows %.15g", row[0],
                          row[-2]);
        }
    }
    return PHEL_OK;
}

static phel_status check_signal(const phel_load *load, model_fault *fault) {
    if ((unsigned)load->signal > PHEL_INPUT) {
        return REFUSE(fault, "signal", "%d is not a phel_signal", (int)load->signal);
    }
    if (load->signal != PHEL_SINE && (load->frequency != 0 || load->phase != 0)) {
        return REFUSE(fault, "signal", "must be PHEL_SINE for a frequency or a phase to act");
    }
    if (load->signal != PHEL_TABLE && (load->rows != 0 || load->table)) {
        return REFUSE(fault, "signal", "must be PHEL_TABLE for a table to act");
    }
    TRY(require_not_negative(load->frequency, "frequency", fault));
    TRY(require_finite(&load->phase, 1, "phase", fault));
    return load->signal == PHEL_TABLE ? check_table(load, fault) : PHEL_OK;
}

phel_status model_add_load(phel_model *model, const phel_load *load, model_fault *fault) {
    TRY(require_node(model, load->node, "node", fault));
    if (model->nodes[load->node].fixed) {
        return REFUSE(fault, "node", "%s is fixed, so a load on it would do nothing",
                      text_quote(model_node_name(model, load->node)).text);
    }
    TRY(require_finite(load->force, 3, "force", fault));
    TRY(check_signal(load, fault));
    if (!ARRAY_RESERVE(model->loads, model->capacity.loads, model->load_count + 1)) {
        return PHEL_NO_MEMORY;
    }
    phel_load added = *load;
    added.size = sizeof added;
    if (load->table) {
        added.table = array_copy(load->table, load->rows, 2 * sizeof *load->table);
        if (!added.table) {
            return PHEL_NO_MEMORY;
        }
    }
    model->loads[model->load_count++] = added;
    return PHEL_OK;
}

phel_status phel_model_add_load(phel_model *model, const phel_load *load, phel_error *error) {
    TRY(require_model(model, error));
    phel_load own;
    TRY(sized_import(&own, sizeof own, load, "phel_load", error));
    model_fault fault;
    const phel_status status = model_add_load(model, &own, &fault);
    return fault_report(status, &fault, "load", model->load_count, error);
}

phel_status phel_model_get_load(const phel_model *model, size_t index, phel_load *load,
                                phel_error *error) {
    TRY(require_part(model, PHEL_LOADS, index, error));
    return sized_export(load, &model->loads[index], sizeof *model->loads, "phel_load", error);
}
