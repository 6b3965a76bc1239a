#include "system/mass.h"

#include "system/kernels.h"

static void add_entry(ph_system *sys, const phel_model *model, uint32_t row, uint32_t column,
                      double value) {
    if (row >= free_size(sys)) {
        return;
    }
    sys->weight[row] += value * model->settings.gravity[column % NODE_STRIDE];
    if (row == column) {
        sys->mass[row] += value;
    } else if (column < free_size(sys) && value != 0) {
        sys->mass_coupling_places[sys->mass_coupling_count] = (matrix_place){row, column};
        sys->mass_coupling[sys->mass_coupling_count++] = value;
    }
}

static void add_between_nodes(ph_system *sys, const phel_model *model, size_t first, size_t second,
                              double value) {
    for (uint32_t k = 0; k < 3; k++) {
        add_entry(sys, model, sys->node_offset[first] + k, sys->node_offset[second] + k, value);
    }
}

static void add_spring_masses(ph_system *sys, const phel_model *model) {
    const bool consistent = model->settings.consistent_mass;
    for (size_t s = 0; s < model->spring_count; s++) {
        const double mass = model->springs[s].mass;
        const size_t *ends = model->term_nodes + model->springs[s].first_term;
        for (size_t j = 0; j < 2 && mass > 0; j++) {
            add_between_nodes(sys, model, ends[j], ends[j], consistent ? mass / 3 : mass / 2);
            add_between_nodes(sys, model, ends[j], ends[1 - j], consistent ? mass / 6 : 0);
        }
    }
}

bool mass_build(ph_system *sys, const phel_model *model) {
    const size_t most =
        model->mass_entry_count + (model->settings.consistent_mass ? 6 * model->spring_count : 0);
    sys->mass = ARENA_NEW(&sys->memory, double, sys->nodal_size);
    sys->inverse_mass = ARENA_NEW(&sys->memory, double, sys->nodal_size);
    sys->weight = ARENA_NEW(&sys->memory, double, sys->nodal_size);
    sys->mass_coupling_places = ARENA_NEW(&sys->memory, matrix_place, most);
    sys->mass_coupling = ARENA_NEW(&sys->memory, double, most);
    sys->scratch = ARENA_NEW(&sys->memory, double, most > 0 ? sys->nodal_size : 0);
    if (sys->memory.failed) {
        return false;
    }
    for (size_t i = 0; i < model->node_count; i++) {
        add_between_nodes(sys, model, i, i, model->nodes[i].mass);
    }
    add_spring_masses(sys, model);
    for (size_t k = 0; k < model->mass_entry_count; k++) {
        const model_mass_entry *entry = &model->mass_entries[k];
        add_entry(sys, model, coordinate_offset(sys, entry->row),
                  coordinate_offset(sys, entry->column), entry->value);
    }
    for (size_t i = 0; i < free_size(sys); i++) {
        sys->inverse_mass[i] = sys->mass[i] > 0 ? 1 / sys->mass[i] : 0;
    }
    return true;
}

void add_mass_coupling(const ph_system *sys, double factor, const double *x, double *y) {
    for (size_t k = 0; k < sys->mass_coupling_count; k++) {
        const matrix_place place = sys->mass_coupling_places[k];
        y[place.row] += factor * sys->mass_coupling[k] * x[place.column];
    }
}

void mass_multiply(const ph_system *sys, const double *x, double *y) {
    VECTOR_OP(sys, product, sys->nodal_size, .z = y, .x = sys->mass, .y = x);
    add_mass_coupling(sys, 1, x, y);
}
