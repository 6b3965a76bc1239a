/* Gauss collocation with m stages, in terms of each stage's share of the step's increment:
 *     x(t + c_i h) = x0 + sum_j mu_ij X_j      x(t + h) = x0 + sum_j X_j      X_j = h b_j x'_j
 * Quadratic invariants need mu_ij + mu_ji = 1, which holds here without round-off. */
#ifndef PHEL_SYSTEM_TABLEAU_H
#define PHEL_SYSTEM_TABLEAU_H

#include "system/system.h"

enum { MAX_POINTS = MAX_STAGES + 2 };

typedef struct tableau {
    size_t stages;
    double c[MAX_STAGES], b[MAX_STAGES], mu[MAX_STAGES][MAX_STAGES];
    /* Stage i's projection of a gradient G is sum_k share_ik G(x0 + sum_j reach_kj X_j). */
    size_t points;
    double reach[MAX_POINTS][MAX_STAGES], share[MAX_STAGES][MAX_POINTS];
    /* The same polynomial gives the next step the increments sum_j ahead_ij X_j. */
    double ahead[MAX_STAGES][MAX_STAGES];
} tableau;

void tableau_build(tableau *t, size_t stages);

#endif
