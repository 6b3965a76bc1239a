/* What acts on the nodes from outside, apart from gravity and drag: the loads, and the user's
 * potential and force. */
#ifndef PHEL_SYSTEM_EXTERNAL_H
#define PHEL_SYSTEM_EXTERNAL_H

#include "system/system.h"

typedef struct external_forces {
    size_t load_count;
    phel_load *loads; /* `node` is an offset in a nodal vector */
    bool has_inputs;

    phel_potential potential;
    phel_force force;
    bool has_callbacks;
    double *user_q, *user_v, *user_force, *user_nudged; /* [nodes][3] */
    double *point, *gradient;                           /* nodal scratch */
    double *stage_gradients;                            /* [MAX_STAGES] nodal scratch */

    /* The entries of the callbacks' Jacobians: the potential's, then the force's. */
    size_t potential_entries, entries;
    matrix_place *places;
} external_forces;

/* False if memory ran out. */
bool external_build(ph_system *sys, const phel_model *model);

void load_force(const phel_load *load, double t, double force[3]);
/* The most that the loads can supply over this distance, or by the impulse of a pulse. */
double load_energy(const ph_system *sys, double length);
/* The first corner of a table after t, or infinity. */
double next_corner(const ph_system *sys, double t);

typedef struct port_flow {
    double power;   /* f . v: NaN if the user's force is not finite */
    double squares; /* sum of f^2 / m */
} port_flow;

/* out += factor f, with f the loads and the user's force. `out` may be NULL. */
port_flow add_port_forces(ph_system *sys, double t, const double *q, const double *v, double factor,
                          double *out);

/* Zero without a potential. */
double potential_energy(ph_system *sys, const double *q);
void potential_gradient(ph_system *sys, const double *q, double *gradient);

/* out += the ports' forces less the potential's gradient. Returns the ports' power, or NaN. */
double add_external_forces(ph_system *sys, double t, const double *q, const double *v, double *out);

/* Minus the derivatives of those forces by q and by v, each [entries]. False if not finite. */
bool external_jacobian(ph_system *sys, double t, const double *q, const double *v,
                       double *stiffness, double *damping);

#endif
