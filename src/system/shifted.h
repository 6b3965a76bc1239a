/* The Newton system of an implicit Runge-Kutta or BDF step with the shift gamma:
 *     dq - gamma dv = known_q        M dv - gamma d(force) = known momentum
 * and the strain's and stress's own rows, reduced to a linearisation of one stage. */
#ifndef PHEL_SYSTEM_SHIFTED_H
#define PHEL_SYSTEM_SHIFTED_H

#include "system/linearisation.h"

typedef struct shifted_system {
    linearisation lin;
    double gamma;
    bool algebraic; /* e = e(q) is a constraint, as in the DAE, rather than e' = rate */
    double *point;  /* POINT_PLANES planes */
} shifted_system;

/* Check `memory` afterwards. */
shifted_system shifted_allocate(const ph_system *sys, bool algebraic, arena *memory);

/* `stress` is NULL unless it is an unknown of its own. False outside the domain. */
bool shifted_linearise(ph_system *sys, shifted_system *shifted, double gamma,
                       const phel_state *state, const double *stress);

typedef struct shifted_rows {
    const double *known_q, *known_e, *known_s; /* the last may be NULL */
    double *dq, *dv, *de, *ds;                 /* the last may be NULL */
} shifted_rows;

/* Turns the known momentum in dv into the right-hand side of the linearisation. */
void shifted_eliminate(const ph_system *sys, const shifted_system *shifted,
                       const shifted_rows *rows);
/* From the solved dv, the other unknowns. Each may overwrite its known. */
void shifted_recover(const ph_system *sys, const shifted_system *shifted, const shifted_rows *rows);

/* Makes `lin` stiffness K + damping D at the same point, with K and D minus the derivatives of the
 * whole force by q and by v. */
void shifted_select(const ph_system *sys, shifted_system *shifted, double stiffness,
                    double damping);

#endif
