/* LU with row pivoting for a few nodes, where the cost of calling a library exceeds the work. */
#ifndef PHEL_SOLVER_DENSE_LU_H
#define PHEL_SOLVER_DENSE_LU_H

#include <stdbool.h>
#include <stddef.h>

/* `a` is n by n, by columns, and is overwritten. False if it is singular. */
bool dense_factor(size_t n, double *a, size_t *pivots);
void dense_solve(size_t n, const double *a, const size_t *pivots, double *x);

#endif
