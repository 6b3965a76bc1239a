/* The solution that trajectory errors are measured against. It is dg6, refined until it agrees with
 * itself at twice the step, unless a tight dopri5 does better, as across kinks. Whichever is chosen
 * is checked against another scheme. It depends on the model and the end alone, not on the runs. */
#ifndef PHEL_RUN_REFERENCE_H
#define PHEL_RUN_REFERENCE_H

#include "run/agreement.h"

typedef struct reference_solution {
    agreement own;   /* with a coarser solution by the same scheme */
    agreement check; /* of the other scheme with it */
    time_grid grid;
    double motion; /* m: the largest displacement, or the structure's size if that is less */
} reference_solution;

typedef struct reference_request {
    const phel_model *model;
    double end;
    int threads;
    double allowance; /* see agreement_setup; the whole may take a few times as much */
    int files[2];     /* scratch files, of which one ends up holding the solution */
    volatile double *progress;
} reference_request;

phel_status find_reference(const reference_request *request, reference_solution *reference,
                           phel_error *error);

#endif
