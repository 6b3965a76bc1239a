/* Adding, finding and reading nodes. */
#include "model/builder.h"
#include "support/array.h"
#include "support/sized.h"
#include "support/text.h"

#include <stdio.h>
#include <string.h>

bool model_reserve_nodes(phel_model *model, size_t nodes, size_t name_bytes) {
    return name_bytes <= UINT32_MAX && ARRAY_RESERVE(model->nodes, model->capacity.nodes, nodes) &&
           ARRAY_RESERVE(model->names, model->capacity.names, name_bytes);
}

bool model_find_node(const phel_model *model, const char *name, size_t *node) {
    uint32_t found = 0;
    const bool known = name_index_find(&model->name_index, model->names, name, &found);
    *node = found;
    return known;
}

void model_finish(phel_model *model) {
    name_index_clear(&model->name_index);
}

static bool index_names(phel_model *model, size_t nodes) {
    for (size_t i = model->name_index.count; i < nodes; i++) {
        if (!name_index_set(&model->name_index, model->names, model->nodes[i].name, (uint32_t)i)) {
            return false;
        }
    }
    return true;
}

static phel_status check_node(const phel_node *node, model_fault *fault) {
    TRY(require_finite(node->position, 3, "position", fault));
    TRY(require_finite(node->velocity, 3, "velocity", fault));
    if (node->mass != 0) {
        TRY(require_positive(node->mass, "mass", fault));
    }
    TRY(require_not_negative(node->drag, "drag", fault));
    const double *v = node->velocity;
    if (node->fixed && (v[0] != 0 || v[1] != 0 || v[2] != 0)) {
        return REFUSE(fault, "velocity", "a fixed node cannot move; its velocity must be zero");
    }
    return PHEL_OK;
}

phel_status model_add_node(phel_model *model, const phel_node *node, model_fault *fault) {
    const size_t index = model->node_count;
    if (index == MODEL_MAX_NODES) {
        return REFUSE(fault, "nodes", "more than the limit of %d", MODEL_MAX_NODES);
    }
    char name[MODEL_MAX_NAME_BYTES + 1]; /* a copy, as node->name may point into model->names */
    if (node->name) {
        TRY(require_name(node->name, fault));
        memcpy(name, node->name, strlen(node->name) + 1);
    } else {
        (void)snprintf(name, sizeof name, "%zu", index);
    }
    TRY(check_node(node, fault));
    if (!index_names(model, index)) {
        return PHEL_NO_MEMORY;
    }
    size_t other = 0;
    if (model_find_node(model, name, &other)) {
        return REFUSE(fault, "name", "%s is repeated: node %zu has that name%s",
                      text_quote(name).text, other,
                      node->name ? "" : ", and a node without a name is named by its index");
    }
    const size_t bytes = strlen(name) + 1;
    if (!model_reserve_nodes(model, index + 1, model->name_bytes + bytes)) {
        return PHEL_NO_MEMORY;
    }
    model_node *added = &model->nodes[index];
    *added = (model_node){.mass = node->mass,
                          .drag = node->drag,
                          .name = (uint32_t)model->name_bytes,
                          .fixed = node->fixed};
    memcpy(added->position, node->position, sizeof added->position);
    memcpy(added->velocity, node->velocity, sizeof added->velocity);
    memcpy(model->names + added->name, name, bytes);
    if (!index_names(model, index + 1)) {
        return PHEL_NO_MEMORY;
    }
    model->name_bytes += bytes;
    model->node_count++;
    return PHEL_OK;
}

phel_status phel_model_add_node(phel_model *model, const phel_node *node, phel_error *error) {
    TRY(require_model(model, error));
    phel_node own;
    TRY(sized_import(&own, sizeof own, node, "phel_node", error));
    model_fault fault;
    const phel_status status = model_add_node(model, &own, &fault);
    return fault_report(status, &fault, "node", model->node_count, error);
}

phel_status phel_model_get_node(const phel_model *model, size_t index, phel_node *node,
                                phel_error *error) {
    TRY(require_part(model, PHEL_NODES, index, error));
    const model_node *stored = &model->nodes[index];
    phel_node own = {.name = model_node_name(model, index),
                     .mass = stored->mass,
                     .drag = stored->drag,
                     .fixed = stored->fixed};
    memcpy(own.position, stored->position, sizeof own.position);
    memcpy(own.velocity, stored->velocity, sizeof own.velocity);
    return sized_export(node, &own, sizeof own, "phel_node", error);
}
