/* KLU, with AMD ordering and the pivots fixed on the diagonal.
 *
 * Our matrices are a mass matrix plus stiffness, so they need no search for pivots. A poor pivot
 * can only slow Newton's method, and a halved step restores the mass's dominance. In return a
 * factorisation never allocates, and never depends on earlier ones. */
#ifndef PHEL_SOLVER_SPARSE_LU_H
#define PHEL_SOLVER_SPARSE_LU_H

#include "solver/pattern.h"

#include <klu.h>

typedef enum number_kind { REAL_NUMBERS, COMPLEX_NUMBERS } number_kind;

typedef struct sparse_lu {
    const sparse_pattern *pattern;
    klu_common common;
    klu_symbolic *symbolic;
    klu_numeric *numeric[2]; /* by number_kind */
} sparse_lu;

phel_status lu_analyse(sparse_lu *lu, const sparse_pattern *pattern, phel_error *error);
/* Allocates the factors. `values` is room for the entries, and is overwritten. Complex numbers
 * are pairs of doubles. */
phel_status lu_reserve(sparse_lu *lu, number_kind kind, double *values, phel_error *error);
/* False at a zero pivot. */
bool lu_factor(sparse_lu *lu, number_kind kind, double *values);
void lu_solve(sparse_lu *lu, number_kind kind, double *x);
/* For a symmetric real matrix that was factored: -1 if it is positive definite, or else a column
 * where that fails. */
int lu_indefinite_column(const sparse_lu *lu, const double *values);
void lu_free(sparse_lu *lu);

/* Rough nanoseconds, from the analysis. */
double lu_factor_cost(const sparse_lu *lu);
double lu_solve_cost(const sparse_lu *lu);

#endif
