/* Which components of momentum a model's supports and forces leave conserved. */
#ifndef PHEL_SYSTEM_SYMMETRY_H
#define PHEL_SYSTEM_SYMMETRY_H

#include "system/system.h"

/* Fills the centre and the axes. `isotropic` says that M treats all directions alike. */
void find_symmetry(const ph_system *sys, const phel_model *model, bool isotropic,
                   phel_analysis *analysis);

#endif
