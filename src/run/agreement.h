/* How closely, and for how long, two solutions of one model agree. */
#ifndef PHEL_RUN_AGREEMENT_H
#define PHEL_RUN_AGREEMENT_H

#include "run/grid.h"

/* A way to solve the model. */
typedef struct method {
    const char *scheme;
    uint64_t steps;   /* equal ones, over the whole interval */
    double tolerance; /* 0 for a fixed step */
} method;

typedef enum agreement_limit {
    LIMIT_NONE, /* they agree to the end */
    LIMIT_DISAGREEMENT,
    LIMIT_WORK,
    LIMIT_FAILURE,
} agreement_limit;

typedef struct agreement {
    method method;     /* of the solution under test */
    uint64_t last_row; /* its last step that agreed; 0 if too few did to interpolate */
    double until;      /* s since the start, at that step */
    double difference; /* m: the largest up to there */
    double work;       /* as a share of the allowance */
    agreement_limit limit;
    int file; /* holds the solution as a track, or is -1 */
} agreement;

typedef struct agreement_setup {
    const phel_model *model;
    double start, end;
    int threads;
    double threshold; /* m: a larger difference is disagreement */
    /* Work is counted and not timed, so that the outcome is the same on every machine. */
    double allowance;          /* of one comparison, in about a second's work */
    volatile double *progress; /* receives the share of the interval done */
} agreement_setup;

time_grid method_grid(const agreement_setup *setup, const method *how);

/* These fail only for want of memory or disk. A scheme's failure just limits the agreement. */

/* Runs `fine` beside `coarse`, which is interpolated, and stores `fine` in `file`. */
phel_status agree_with_method(const agreement_setup *setup, method fine, method coarse, int file,
                              agreement *result, phel_error *error);
/* Runs `other` beside a stored solution. */
phel_status agree_with_stored(const agreement_setup *setup, method other, const agreement *stored,
                              agreement *result, phel_error *error);
/* Runs `how` beside the initial position: the difference is the largest displacement. */
phel_status agree_with_rest(const agreement_setup *setup, method how, agreement *result,
                            phel_error *error);

#endif
