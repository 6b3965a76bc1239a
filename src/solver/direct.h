/* Solves a linearisation by factoring its matrix: densely, by node blocks alone, or with KLU. */
#ifndef PHEL_SOLVER_DIRECT_H
#define PHEL_SOLVER_DIRECT_H

#include "solver/matrix.h"
#include "solver/sparse_lu.h"

typedef struct direct_solver {
    arena memory;
    block_matrix matrix;
    matrix_shape shape;
    sparse_lu lu;
    size_t block, blocks; /* of a dense factorisation: their size and number */
    size_t *pivots;
    double *packed;
} direct_solver;

/* After the first, `lu` tells the cost. The second takes the memory for the factors. */
phel_status direct_analyse(direct_solver *direct, const ph_system *sys, size_t stages,
                           matrix_shape shape, phel_error *error);
phel_status direct_reserve(direct_solver *direct, phel_error *error);
/* False if the matrix is singular. */
bool direct_factor(direct_solver *direct, const linearisation *lin);
/* Both are [stages] nodal vectors, and may be the same. Only free coordinates are written. */
void direct_solve(direct_solver *direct, const double *b, double *x);
void direct_free(direct_solver *direct);

#endif
