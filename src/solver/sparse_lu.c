#include "solver/sparse_lu.h"

#include "support/status.h"

#include <float.h>
#include <string.h>

static phel_status klu_failed(const sparse_lu *lu, phel_error *error) {
    if (lu->common.status == KLU_TOO_LARGE) {
        return FAIL(error, PHEL_NO_MEMORY,
                    "the matrix is too large for KLU; try the Krylov solver");
    }
    return OUT_OF_MEMORY(error);
}

phel_status lu_analyse(sparse_lu *lu, const sparse_pattern *pattern, phel_error *error) {
    lu->pattern = pattern;
    klu_defaults(&lu->common);
    lu->common.ordering = 0; /* AMD */
    lu->common.btf = 0;
    lu->common.scale = -1; /* scaling only serves a search for pivots */
    lu->symbolic = klu_analyze(pattern->size, pattern->starts, pattern->rows, &lu->common);
    return lu->symbolic ? PHEL_OK : klu_failed(lu, error);
}

/* KLU keeps explicit zeros, so the identity gives the factors' whole pattern. */
phel_status lu_reserve(sparse_lu *lu, number_kind kind, double *values, phel_error *error) {
    const sparse_pattern *pattern = lu->pattern;
    const size_t width = kind == COMPLEX_NUMBERS ? 2 : 1;
    memset(values, 0, width * pattern_entries(pattern) * sizeof *values);
    for (size_t i = 0; i < (size_t)pattern->size; i++) {
        values[width * (size_t)pattern_find(pattern, i, i)] = 1;
    }
    lu->numeric[kind] = (kind == COMPLEX_NUMBERS ? klu_z_factor : klu_factor)(
        pattern->starts, pattern->rows, values, lu->symbolic, &lu->common);
    return lu->numeric[kind] ? PHEL_OK : klu_failed(lu, error);
}

bool lu_factor(sparse_lu *lu, number_kind kind, double *values) {
    const int done = (kind == COMPLEX_NUMBERS ? klu_z_refactor : klu_refactor)(
        lu->pattern->starts, lu->pattern->rows, values, lu->symbolic, lu->numeric[kind],
        &lu->common);
    return done && lu->common.status == KLU_OK;
}

/* KLU's solve fails only on arguments that are NULL or of the wrong size. */
void lu_solve(sparse_lu *lu, number_kind kind, double *x) {
    (void)(kind == COMPLEX_NUMBERS ? klu_z_solve : klu_solve)(lu->symbolic, lu->numeric[kind],
                                                              lu->pattern->size, 1, x, &lu->common);
}

int lu_indefinite_column(const sparse_lu *lu, const double *values) {
    const double *pivots = lu->numeric[REAL_NUMBERS]->Udiag;
    for (int k = 0; k < lu->pattern->size; k++) {
        const size_t column = (size_t)lu->symbolic->Q[k];
        const double diagonal = values[pattern_find(lu->pattern, column, column)];
        if (!(diagonal > 0 && pivots[k] > 16 * DBL_EPSILON * diagonal)) {
            return (int)column;
        }
    }
    return -1;
}

void lu_free(sparse_lu *lu) {
    if (lu->symbolic) {
        klu_free_numeric(&lu->numeric[REAL_NUMBERS], &lu->common);
        klu_z_free_numeric(&lu->numeric[COMPLEX_NUMBERS], &lu->common);
        klu_free_symbolic(&lu->symbolic, &lu->common);
    }
}

double lu_factor_cost(const sparse_lu *lu) {
    return 0.2 * lu->symbolic->est_flops + 2 * lu_solve_cost(lu);
}

double lu_solve_cost(const sparse_lu *lu) {
    return 0.5 * (lu->symbolic->lnz + lu->symbolic->unz) + 5.0 * lu->pattern->size;
}
