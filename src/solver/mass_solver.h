/* M^-1, factored once if M is not diagonal. */
#ifndef PHEL_SOLVER_MASS_SOLVER_H
#define PHEL_SOLVER_MASS_SOLVER_H

#include "solver/sparse_lu.h"

typedef struct mass_solver {
    arena memory;
    const ph_system *sys;
    sparse_pattern pattern;
    sparse_lu lu;
    bool is_isotropic; /* M acts alike, and separately, on the three axes */
} mass_solver;

/* Fails unless M is symmetric and positive definite. */
phel_status mass_solver_create(mass_solver *mass, const ph_system *sys, phel_error *error);
/* In place, on a nodal vector. */
void mass_solve(mass_solver *mass, double *x);
void mass_solver_free(mass_solver *mass);

#endif
