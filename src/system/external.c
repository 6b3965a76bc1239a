#include "system/external.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Up to this size, derivatives that the user did not give are found by differences. */
enum { MOST_DIFFERENCED_NODES = 32 };

static bool copy_loads(ph_system *sys, const phel_model *model) {
    external_forces *ext = sys->external;
    ext->loads = ARENA_NEW(&sys->memory, phel_load, model->load_count);
    for (size_t i = 0; i < model->load_count && ext->loads; i++) {
        phel_load load = model->loads[i];
        load.rows = load.signal == PHEL_TABLE ? load.rows : 0;
        if (load.rows > 0) {
            double *table = ARENA_NEW(&sys->memory, double, 2 * load.rows);
            if (!table) {
                return false;
            }
            load.table = memcpy(table, load.table, 2 * load.rows * sizeof *table);
        }
        load.node = sys->node_offset[load.node];
        ext->has_inputs |= load.signal == PHEL_INPUT;
        ext->loads[ext->load_count++] = load;
    }
    return ext->loads != NULL;
}

static size_t entry_count(const ph_system *sys, bool present, bool has_derivative,
                          const phel_pattern *pattern) {
    if (present && !has_derivative) {
        return sys->node_count <= MOST_DIFFERENCED_NODES ? 9 * sys->node_count * sys->node_count
                                                         : 0;
    }
    return present ? pattern->entries : 0;
}

/* The user's pattern, or else all places by columns. */
static void list_places(const ph_system *sys, const phel_pattern *pattern, size_t count,
                        matrix_place *places) {
    const size_t n = 3 * sys->node_count;
    for (size_t k = 0; k < count; k++) {
        places[k] = (matrix_place){coordinate_offset(sys, pattern ? pattern->rows[k] : k % n),
                                   coordinate_offset(sys, pattern ? pattern->columns[k] : k / n)};
    }
}

static bool copy_callbacks(ph_system *sys, const phel_model *model) {
    external_forces *ext = sys->external;
    const phel_potential *potential = &model->potential;
    const phel_force *force = &model->force;
    ext->has_callbacks = true;
    ext->potential = *potential;
    ext->force = *force;
    ext->potential.pattern = ext->force.pattern = (phel_pattern){0};
    ext->potential_entries = entry_count(sys, potential->energy != NULL, potential->hessian != NULL,
                                         &potential->pattern);
    const size_t force_entries =
        entry_count(sys, force->force != NULL, force->jacobian != NULL, &force->pattern);
    ext->entries = ext->potential_entries + force_entries;
    ext->places = ARENA_NEW(&sys->memory, matrix_place, ext->entries);
    ext->user_q = ARENA_NEW(&sys->memory, double, 3 * sys->node_count);
    ext->user_v = ARENA_NEW(&sys->memory, double, 3 * sys->node_count);
    ext->user_force = ARENA_NEW(&sys->memory, double, 3 * sys->node_count);
    ext->user_nudged = ARENA_NEW(&sys->memory, double, 3 * sys->node_count);
    ext->point = ARENA_NEW(&sys->memory, double, sys->nodal_size);
    ext->gradient = ARENA_NEW(&sys->memory, double, sys->nodal_size);
    ext->stage_gradients = ARENA_NEW(&sys->memory, double, (MAX_STAGES * sys->nodal_size));
    if (sys->memory.failed) {
        return false;
    }
    list_places(sys, potential->hessian ? &potential->pattern : NULL, ext->potential_entries,
                ext->places);
    list_places(sys, force->jacobian ? &force->pattern : NULL, force_entries,
                ext->places + ext->potential_entries);
    return true;
}

bool external_build(ph_system *sys, const phel_model *model) {
    sys->external = ARENA_NEW(&sys->memory, external_forces, 1);
    return sys->external && copy_loads(sys, model) &&
           (!(model->potential.energy || model->force.force) || copy_callbacks(sys, model));
}

/* These two call the user at user_q and user_v. */
typedef void user_call(const ph_system *sys, double t, double *out);

static void call_force(const ph_system *sys, double t, double *out) {
    const external_forces *ext = sys->external;
    memset(out, 0, 3 * sys->node_count * sizeof *out);
    ext->force.force(t, ext->user_q, ext->user_v, out, ext->force.data);
}

static void call_gradient(const ph_system *sys, double t, double *out) {
    const external_forces *ext = sys->external;
    (void)t;
    memset(out, 0, 3 * sys->node_count * sizeof *out);
    ext->potential.gradient(ext->user_q, out, ext->potential.data);
}

static void add_at_node(const ph_system *sys, size_t offset, const double *force, const double *v,
                        double factor, double *out, port_flow *flow) {
    for (size_t k = 0; k < 3 && offset < free_size(sys); k++) {
        flow->power += force[k] * v[offset + k];
        flow->squares += force[k] * force[k] * sys->inverse_mass[offset + k];
        if (out) {
            out[offset + k] += factor * force[k];
        }
    }
}

port_flow add_port_forces(ph_system *sys, double t, const double *q, const double *v, double factor,
                          double *out) {
    external_forces *ext = sys->external;
    port_flow flow = {0, 0};
    for (size_t i = 0; i < ext->load_count; i++) {
        double force[3];
        load_force(&ext->loads[i], t, force);
        add_at_node(sys, ext->loads[i].node, force, v, factor, out, &flow);
    }
    if (ext->force.force) {
        positions_export(sys, q, ext->user_q);
        nodal_export(sys, v, ext->user_v);
        call_force(sys, t, ext->user_force);
        for (size_t i = 0; i < sys->node_count; i++) {
            add_at_node(sys, sys->node_offset[i], ext->user_force + 3 * i, v, factor, out, &flow);
        }
    }
    return flow;
}

double potential_energy(ph_system *sys, const double *q) {
    external_forces *ext = sys->external;
    if (!ext->potential.energy) {
        return 0;
    }
    positions_export(sys, q, ext->user_q);
    return ext->potential.energy(ext->user_q, ext->potential.data);
}

void potential_gradient(ph_system *sys, const double *q, double *gradient) {
    positions_export(sys, q, sys->external->user_q);
    call_gradient(sys, 0, sys->external->user_force);
    nodal_import(sys, sys->external->user_force, gradient);
}

double add_external_forces(ph_system *sys, double t, const double *q, const double *v,
                           double *out) {
    external_forces *ext = sys->external;
    double power = add_port_forces(sys, t, q, v, 1, out).power;
    if (ext->potential.energy) {
        potential_gradient(sys, q, ext->gradient);
        for (size_t i = 0; i < free_size(sys); i++) {
            out[i] -= ext->gradient[i];
            power = isfinite(ext->gradient[i]) ? power : NAN;
        }
    }
    return power;
}

/* The derivatives of a call by `x`, which is user_q or user_v, by columns. */
static void differentiate(const ph_system *sys, user_call *call, double t, double *x, double scale,
                          double *values) {
    const external_forces *ext = sys->external;
    const size_t n = 3 * sys->node_count;
    call(sys, t, ext->user_force);
    for (size_t column = 0; column < n; column++) {
        if (coordinate_offset(sys, column) >= free_size(sys)) {
            continue;
        }
        const double original = x[column];
        x[column] += sqrt(DBL_EPSILON) * scale + 1e4 * DBL_EPSILON * fabs(original);
        call(sys, t, ext->user_nudged);
        for (size_t row = 0; row < n; row++) {
            values[column * n + row] =
                (ext->user_nudged[row] - ext->user_force[row]) / (x[column] - original);
        }
        x[column] = original;
    }
}

bool external_jacobian(ph_system *sys, double t, const double *q, const double *v,
                       double *stiffness, double *damping) {
    external_forces *ext = sys->external;
    if (ext->entries == 0) {
        return true;
    }
    const size_t first = ext->potential_entries;
    memset(stiffness, 0, ext->entries * sizeof *stiffness);
    memset(damping, 0, ext->entries * sizeof *damping);
    positions_export(sys, q, ext->user_q);
    nodal_export(sys, v, ext->user_v);
    if (first > 0 && ext->potential.hessian) {
        ext->potential.hessian(ext->user_q, stiffness, ext->potential.data);
    } else if (first > 0) {
        differentiate(sys, call_gradient, t, ext->user_q, sys->scales.length, stiffness);
    }
    if (ext->entries > first && ext->force.jacobian) {
        ext->force.jacobian(t, ext->user_q, ext->user_v, stiffness + first, damping + first,
                            ext->force.data);
    } else if (ext->entries > first) {
        differentiate(sys, call_force, t, ext->user_q, sys->scales.length, stiffness + first);
        differentiate(sys, call_force, t, ext->user_v, sys->scales.speed, damping + first);
    }
    bool finite = true;
    for (size_t k = 0; k < ext->entries; k++) {
        const bool acts =
            ext->places[k].row < free_size(sys) && ext->places[k].column < free_size(sys);
        const double sign = k < first ? 1 : -1;
        stiffness[k] = acts ? sign * stiffness[k] : 0;
        damping[k] = acts ? sign * damping[k] : 0;
        finite = finite && isfinite(stiffness[k] + damping[k]);
    }
    return finite;
}
