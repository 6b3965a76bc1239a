/* The ARKODE backend, for any explicit or diagonally implicit Butcher table. */
#ifndef PHEL_SCHEME_ARKODE_H
#define PHEL_SCHEME_ARKODE_H

#include <phel/scheme.h>
#include <stdio.h>
/* This one uses FILE without including it. */
#include <arkode/arkode_butcher.h>

/* Takes over `table`, which is NULL if memory ran out. `properties` are the scheme's. */
phel_status ark_create(ARKodeButcherTable table, unsigned properties, void **memory,
                       phel_system *system, const phel_options *options, phel_error *error);
phel_status ark_step(void *memory, phel_system *system, const phel_state *from, double h,
                     phel_state *to, phel_error *error);
void ark_restart(void *memory);
void ark_destroy(void *memory);

#endif
