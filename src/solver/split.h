/* An approximate solve of two or three stages at about the size of one.
 *
 * Frozen at their mean, the stages' matrix is M + Z D + Z^2 K, with Z = diag(h b) mu. In Z's
 * eigenvectors it falls apart into M + z D + z^2 K for each eigenvalue z: a complex pair, of which
 * one is solved, and with three stages also a real one. */
#ifndef PHEL_SOLVER_SPLIT_H
#define PHEL_SOLVER_SPLIT_H

#include "solver/direct.h"

#include <complex.h>

typedef struct stage_mode {
    double complex value; /* z / h */
    double complex left[MAX_STAGES], right[MAX_STAGES];
} stage_mode;

typedef struct split_solver {
    direct_solver *single; /* of one stage, sparse and analysed; it lends its memory */
    size_t stages;
    stage_mode modes[2]; /* by number_kind */
    linearisation mean;
    double *complex_values;
    double complex *complex_packed;
} split_solver;

phel_status split_create(split_solver *split, direct_solver *single, size_t stages,
                         phel_error *error);
/* False if a matrix is singular. */
bool split_factor(split_solver *split, const linearisation *lin);
/* As direct_solve. */
void split_solve(split_solver *split, const double *b, double *x);

#endif
