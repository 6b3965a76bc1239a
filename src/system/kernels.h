/* The inner loops, compiled once for each instruction set: what each is given, and what it adds to
 * its tally. A takes a nodal vector to the springs' spans, and A^T sums their forces on the nodes.
 * A NULL input counts as absent, and a NULL output is skipped. */
#ifndef PHEL_SYSTEM_KERNELS_H
#define PHEL_SYSTEM_KERNELS_H

#include "system/tableau.h"
#include "system/team.h"

/* ---- Vectors. z may be x, y or w. ---- */

typedef struct vector_job {
    double *z;
    const double *x, *y, *w;
    double a, b, c;
} vector_job;

typedef struct vector_kernels {
    range_kernel *constant;     /* z = a */
    range_kernel *affine;       /* z = a x + b */
    range_kernel *sum;          /* z = a x + b y */
    range_kernel *sum3;         /* z = a x + b y + c w */
    range_kernel *product;      /* z = x y */
    range_kernel *add_product;  /* z = a x y + w */
    range_kernel *quotient;     /* z = x / y */
    range_kernel *inverse;      /* z = 1 / x */
    range_kernel *magnitude;    /* z = |x| */
    range_kernel *dot;          /* sum[0] of x y */
    range_kernel *dot3;         /* sum[0] of x y w */
    range_kernel *squares;      /* sum[0] of (x y)^2 */
    range_kernel *some_squares; /* sum[0] of (x y)^2 where w > 0 */
    range_kernel *largest;      /* max of |x| */
    range_kernel *lowest;       /* max of -x */
} vector_kernels;

/* ---- The continuous equations ---- */

typedef struct spring_job {
    const double *q, *v, *e;
    const double *given_rate, *given_stress; /* used in place of those that v and e give */
    double *strain, *rate, *stress, *tension;
    double *force; /* is added to */
} spring_job;

enum { SUM_STRESS, SUM_DISSIPATION }; /* the first is NaN outside a law's domain */
enum { SUM_KINETIC, SUM_EXTERNAL, SUM_LINEAR, SUM_ANGULAR = SUM_LINEAR + 3 };

typedef struct motion_job {
    const ph_system *sys;
    const double *q, *v;
    const double *momentum; /* NULL if M is diagonal */
} motion_job;

typedef struct equation_kernels {
    spring_kernel *evaluate;    /* spring_job */
    spring_kernel *measure;     /* spring_job with q and e: sum[0] of V, max of |g| */
    spring_kernel *compression; /* e: max of -e over the springs that need C > 0 */
    range_kernel *motion;       /* motion_job, over the free nodes */
} equation_kernels;

/* ---- Spring Jacobians, with the strain eliminated ----
 * One stage: x = A dv gives de = b + PULL . x and the impulse SHEAR x + PUSH de.
 * Several: with y = mu x and z = nu x, de_i = b_i + PUSH_i . y_i + PULL_i . z_i, and the impulse
 * is SHEAR_i z_i + PUSH_i sum_j TANGENT_ij de_j. */

enum { SHEAR, PUSH, PULL = PUSH + 3, STAGE_PLANES = PULL + 3 };

static inline size_t tangent_plane(size_t stages, size_t i, size_t j) {
    return STAGE_PLANES * stages + i * stages + j;
}

/* ds/de and, in the next plane, ds/de', averaged over a step of several stages. */
static inline size_t mean_tangent_plane(size_t stages) {
    return tangent_plane(stages, stages, 0);
}

static inline size_t jacobian_planes(size_t stages) {
    return stages == 1 ? STAGE_PLANES : mean_tangent_plane(stages) + 2;
}

typedef struct stage_weights {
    size_t stages;
    double hb[MAX_STAGES], mu[MAX_STAGES][MAX_STAGES];
    double nu[MAX_STAGES][MAX_STAGES]; /* mu diag(hb) mu: from velocity increments to positions */
} stage_weights;

typedef struct linear_job {
    const stage_weights *weights;
    const double *jacobian;
    const double *x, *b; /* [stages] nodal and spring vectors */
    double *y, *de;      /* the same */
} linear_job;

/* A state at which implicit Runge-Kutta and BDF steps linearise: d, d', s, ds/de, ds/de'. */
enum { AT_SPAN, AT_RATE = 3, AT_STRESS = 6, AT_TANGENT, AT_VISCOSITY, POINT_PLANES };

typedef struct shifted_job {
    double gamma;
    bool algebraic; /* e follows from q, rather than from its rate */
    const double *q, *v, *e, *given_stress;
    double *point, *jacobian;
    const double *x, *known_q, *known_e, *known_s;
    double *y, *de, *ds;
} shifted_job;

typedef struct linear_kernels {
    spring_kernel *apply;     /* y += A^T impulse, for b = 0 */
    spring_kernel *eliminate; /* y -= A^T impulse, for x = 0 */
    spring_kernel *recover;   /* de */
    spring_kernel *linearise; /* shifted_job: point and jacobian */
    spring_kernel *shift;     /* shifted_job: y -= A^T impulse if x is NULL, else de and ds */
} linear_kernels;

/* ---- One stage of plain springs in single precision; all NULL without AVX ---- */

typedef struct single_job {
    const double *wide; /* STAGE_PLANES planes, as is the next */
    float *narrow;
    double factor;
    const float *x;
    float *y;
} single_job;

typedef struct single_kernels {
    vector_kernels vectors;        /* what BiCGStab needs, on two floats for each double */
    range_kernel *narrow_vector;   /* z = a x, from doubles to floats */
    range_kernel *widen_vector;    /* and back */
    spring_kernel *narrow_springs; /* narrow = factor wide */
    spring_kernel *apply;          /* y += A^T impulse */
} single_kernels;

/* ---- The discrete-gradient step ---- */

typedef struct stage_job {
    const ph_system *sys;
    const tableau *rule;
    const stage_weights *weights;
    const double *q, *v, *e; /* at the start of the step */
    const double *dv, *de;   /* [stages] the unknowns */
    double *velocity;        /* [stages] nodal */
    double *momentum_residual, *strain_residual;
    double *jacobian;
    double *next_q, *next_v, *next_e;
} stage_job;

/* Squared norms: of the residuals, and of the terms whose round-off limits them. */
enum { SUM_IMPULSES, SUM_SPEEDS, SUM_STRAIN_RESIDUAL, SUM_STRAIN_CHANGES, SUM_LOST_WORK };

typedef struct stage_kernels {
    range_kernel *start_nodes;     /* velocity, and the residual's inertia, gravity and drag */
    spring_kernel *add_springs;    /* the rest of both residuals, and the jacobian */
    range_kernel *finish_nodes;    /* velocity, next_q, next_v, and the work lost to drag */
    spring_kernel *finish_springs; /* next_e, the work lost in dashpots, and the max of -next_e
                                    * over the neo-Hookean springs that shorten */
} stage_kernels;

typedef struct kernel_set {
    const char *name;
    size_t lanes;
    const vector_kernels *vectors;
    const equation_kernels *equations;
    const linear_kernels *linear;
    const stage_kernels *stages;
    const single_kernels *single;
} kernel_set;

/* The widest set that this processor runs, with at most that many lanes; at least the narrowest. */
const kernel_set *kernels_choose(size_t most_lanes);

enum { MOST_LANES = 8 };

/* Runs a vector kernel, and returns sum[0]. */
static inline double run_vector(const ph_system *sys, size_t length, range_kernel *kernel,
                                const vector_job *job) {
    tally total;
    total.sum[0] = 0;
    if (length < (size_t)2 * SMALLEST_PIECE) {
        kernel(job, 0, length, &total);
    } else {
        total = (tally){0};
        run_pieces(sys, 0, length, kernel, job, &total);
    }
    return total.sum[0];
}

/* VECTOR_OP(sys, sum, n, .z = z, .x = x, ...), for any kernel but those that give a max. */
#define VECTOR_OP(sys, name, length, ...)                                                          \
    run_vector((sys), (length), (sys)->kernels->vectors->name, &(const vector_job){__VA_ARGS__})

#endif
