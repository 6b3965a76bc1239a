/* Solves the implicit schemes' linearisations by the method that suits the model, and changes
 * method if that one struggles. */
#ifndef PHEL_SOLVER_LINEAR_SOLVER_H
#define PHEL_SOLVER_LINEAR_SOLVER_H

#include "solver/krylov.h"
#include "solver/split.h"

typedef enum linear_method {
    BY_DENSE,
    BY_KRYLOV, /* plain, or with node blocks as the preconditioner */
    BY_SPLIT,  /* several stages: Krylov, with KLU on the split stages as the preconditioner */
    BY_KLU,
} linear_method;

typedef struct linear_request {
    size_t stages;
    phel_linear_solver choice;
    double condition; /* expected, of M^-1 times the matrix */
    double solves;    /* expected for each factorisation */
} linear_request;

typedef struct linear_solver {
    ph_system *sys;
    SUNContext context;
    linear_request request;
    linear_method method;
    size_t fallbacks;
    bool is_final;  /* no other method is worth a try */
    bool is_broken; /* a change of method ran out of memory; the next set-up tries again */
    const linearisation *lin;
    direct_solver direct;
    split_solver split;
    krylov_solver krylov;
    phel_error trouble; /* behind PHEL_NO_MEMORY */
} linear_solver;

phel_status linear_solver_create(linear_solver *solver, ph_system *sys, SUNContext context,
                                 const linear_request *request, phel_error *error);
void linear_solver_free(linear_solver *solver);

/* `lin` must stay as it is until the next set-up. One that `continues` the last, within a step,
 * keeps the preconditioner. These give PHEL_FAILED for a matrix that they cannot solve. */
phel_status linear_solver_setup(linear_solver *solver, const linearisation *lin, bool continues);
phel_status linear_solver_solve(linear_solver *solver, double *x, solve_tolerance tolerance);

/* Their status as a SUNDIALS callback returns it. */
int linear_solver_outcome(phel_status status);

/* The least relative residual that a solve can be trusted to reach. */
double linear_solver_accuracy(const linear_solver *solver);

/* What a set-up that continues costs, in Newton iterations. Zero means: do it every time. */
double linear_solver_setup_cost(const linear_solver *solver);

/* Becomes the solver that a run has after so many fallbacks. */
phel_status linear_solver_replay(linear_solver *solver, size_t fallbacks, phel_error *error);

#endif
