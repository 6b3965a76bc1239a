#include "solver/direct.h"

#include "solver/dense_lu.h"
#include "support/status.h"

phel_status direct_analyse(direct_solver *direct, const ph_system *sys, size_t stages,
                           matrix_shape shape, phel_error *error) {
    const size_t size = 3 * stages * sys->free_count;
    direct->shape = shape;
    direct->block = shape == NODE_BLOCKS ? 3 * stages : size;
    direct->blocks = size / direct->block;
    direct->packed = ARENA_NEW(&direct->memory, double, size);
    direct->pivots = ARENA_NEW(&direct->memory, size_t, shape == SPARSE_MATRIX ? 0 : size);
    TRY(matrix_create(&direct->matrix, sys, stages, shape, &direct->memory, error));
    return shape == SPARSE_MATRIX ? lu_analyse(&direct->lu, &direct->matrix.pattern, error)
                                  : PHEL_OK;
}

phel_status direct_reserve(direct_solver *direct, phel_error *error) {
    return direct->shape == SPARSE_MATRIX
               ? lu_reserve(&direct->lu, REAL_NUMBERS, direct->matrix.values, error)
               : PHEL_OK;
}

bool direct_factor(direct_solver *direct, const linearisation *lin) {
    matrix_assemble(&direct->matrix, lin);
    if (direct->shape == SPARSE_MATRIX) {
        return lu_factor(&direct->lu, REAL_NUMBERS, direct->matrix.values);
    }
    const size_t n = direct->block;
    for (size_t k = 0; k < direct->blocks; k++) {
        if (!dense_factor(n, direct->matrix.values + k * n * n, direct->pivots + k * n)) {
            return false;
        }
    }
    return true;
}

void direct_solve(direct_solver *direct, const double *b, double *x) {
    if (direct->shape == FULL_MATRIX && direct->block == 3 && b == x) { /* one node is packed */
        dense_solve(3, direct->matrix.values, direct->pivots, x);
        return;
    }
    matrix_pack(&direct->matrix, b, direct->packed);
    if (direct->shape == SPARSE_MATRIX) {
        lu_solve(&direct->lu, REAL_NUMBERS, direct->packed);
    } else {
        const size_t n = direct->block;
        for (size_t k = 0; k < direct->blocks; k++) {
            dense_solve(n, direct->matrix.values + k * n * n, direct->pivots + k * n,
                        direct->packed + k * n);
        }
    }
    matrix_unpack(&direct->matrix, direct->packed, x);
}

void direct_free(direct_solver *direct) {
    lu_free(&direct->lu);
    arena_free(&direct->memory);
    *direct = (direct_solver){0};
}
