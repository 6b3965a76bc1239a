/* The equations of a discrete-gradient step with one, two or three stages. The unknowns are each
 * stage's share of the change in v, then of the change in e: [stages] nodal vectors followed by
 * [stages] spring vectors. The residual has the same shape. */
#ifndef PHEL_SYSTEM_STAGES_H
#define PHEL_SYSTEM_STAGES_H

#include "system/linearisation.h"

typedef struct stage_equations {
    ph_system *sys;
    tableau rule;
    stage_weights weights;
    const phel_state *from;
    double h;
    double *velocity; /* [stages] nodal, at the last unknowns given */
} stage_equations;

/* Squared norms. Those of momentum are weighted by 1 / m, and those of strain are lengths. */
typedef struct residual_size {
    double momentum, momentum_terms;
    double strain, strain_terms;
} residual_size;

static inline size_t stage_unknowns(const ph_system *sys, size_t stages) {
    return stages * (sys->nodal_size + sys->spring_size);
}

/* Check `memory` afterwards. */
void stages_init(stage_equations *eq, ph_system *sys, size_t stages, arena *memory);
void stages_begin(stage_equations *eq, const phel_state *from, double h);

/* Also gives the springs' Jacobian, which costs little more. The size is NaN outside the domain. */
residual_size stages_residual(stage_equations *eq, const double *unknowns, double *residual,
                              double *spring_jacobian);
/* Fills the rest of `lin` at the last residual's unknowns. False if a callback is not finite. */
bool stages_linearise(stage_equations *eq, linearisation *lin);
/* Whether that is the residual's exact derivative. */
bool stages_jacobian_is_exact(const stage_equations *eq);

/* Around the solve for the velocities in x: first its right-hand side from b, then the strains. */
void stages_eliminate(const ph_system *sys, const linearisation *lin, const double *b, double *x);
void stages_recover(const ph_system *sys, const linearisation *lin, const double *b, double *x);

/* The neo-Hookean energy has an error of k l0 / (4 C) times the round-off of e. */
#define SMALLEST_C 1e-3

/* The state after the step, with the work of its ports. False if it crushes such a spring to below
 * that C, where the step cannot keep the energy. */
bool stages_finish(stage_equations *eq, const double *unknowns, phel_state *to);

#endif
