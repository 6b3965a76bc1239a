/* Solves a linearisation without a matrix, by SUNDIALS's BiCGStab. */
#ifndef PHEL_SOLVER_KRYLOV_H
#define PHEL_SOLVER_KRYLOV_H

#include "solver/single.h"
#include "solver/sundials.h"
#include "solver/vector.h"
#include "system/linearisation.h"

/* Writes the free coordinates of an approximate solution. */
typedef void preconditioner(void *data, const double *b, double *x);

typedef struct krylov_solver {
    arena memory;
    ph_system *sys;
    size_t length;
    const linearisation *lin;
    preconditioner *precondition; /* or NULL */
    void *data;
    single_matrix single; /* if its springs are not NULL, the vectors hold floats */
    double accuracy;      /* the least relative residual that a solve can reach */
    SUNLinearSolver solver;
    N_Vector x, b, check;
    N_Vector weights; /* 1 / sqrt(m), or NULL where the masses are alike */
    double weight;    /* which then stands for it */
} krylov_solver;

/* The solve may stop at the larger of the two. The first is relative to the right-hand side, and
 * the second is in the norm weighted by 1 / sqrt(m). */
typedef struct solve_tolerance {
    double relative, absolute;
} solve_tolerance;

typedef struct krylov_request {
    size_t stages;
    double condition; /* expected */
    int most_iterations;
    preconditioner *precondition; /* or NULL */
    void *data;
} krylov_request;

phel_status krylov_create(krylov_solver *krylov, ph_system *sys, SUNContext context,
                          const krylov_request *request, phel_error *error);
/* `lin` must stay as it is until the next set-up. */
void krylov_setup(krylov_solver *krylov, const linearisation *lin);
/* Replaces the right-hand side x by the solution. If it returns false, x is unchanged. */
bool krylov_solve(krylov_solver *krylov, double *x, solve_tolerance tolerance);
void krylov_free(krylov_solver *krylov);

/* The heaviest free coordinate's mass over the lightest's. */
double mass_spread(const ph_system *sys);
#define ALIKE_MASSES 4 /* a wider spread needs a preconditioner */

#endif
