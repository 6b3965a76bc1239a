/* A linearisation as an explicit matrix over the free nodes. With B = 3 stages, axis k of stage i
 * at node n has the index B n + 3 i + k. */
#ifndef PHEL_SOLVER_MATRIX_H
#define PHEL_SOLVER_MATRIX_H

#include "solver/pattern.h"
#include "system/linearisation.h"

/* Where the block of two nodes lies among the values; `stride` is 0 if either node is fixed. */
typedef struct block_slot {
    int first, stride;
} block_slot;

typedef enum matrix_shape {
    SPARSE_MATRIX,
    FULL_MATRIX, /* its values are a dense array by columns */
    NODE_BLOCKS, /* only those on the diagonal */
} matrix_shape;

typedef struct block_matrix {
    const ph_system *sys;
    size_t stages;
    sparse_pattern pattern;
    block_slot *slots; /* in the order of assembly */
    double *values;
} block_matrix;

phel_status matrix_create(block_matrix *matrix, const ph_system *sys, size_t stages,
                          matrix_shape shape, arena *memory, phel_error *error);
void matrix_assemble(block_matrix *matrix, const linearisation *lin);

/* Between [stages] nodal vectors and the matrix's order. Unpacking leaves the padding alone. */
static inline void matrix_pack(const block_matrix *matrix, const double *nodal, double *packed) {
    for (size_t n = 0; n < free_size(matrix->sys); n += NODE_STRIDE) {
        for (size_t i = 0; i < matrix->stages; i++, packed += 3) {
            const double *from = nodal + i * matrix->sys->nodal_size + n;
            packed[0] = from[0];
            packed[1] = from[1];
            packed[2] = from[2];
        }
    }
}

static inline void matrix_unpack(const block_matrix *matrix, const double *packed, double *nodal) {
    for (size_t n = 0; n < free_size(matrix->sys); n += NODE_STRIDE) {
        for (size_t i = 0; i < matrix->stages; i++, packed += 3) {
            double *to = nodal + i * matrix->sys->nodal_size + n;
            to[0] = packed[0];
            to[1] = packed[1];
            to[2] = packed[2];
        }
    }
}

#endif
