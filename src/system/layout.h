/* The order of nodes and springs in memory: neighbours close together, whatever the model's own
 * numbering, and springs in chunks that threads can work on side by side. */
#ifndef PHEL_SYSTEM_LAYOUT_H
#define PHEL_SYSTEM_LAYOUT_H

#include "system/system.h"

/* Fills the sizes, node_offset, spring_origin and the chunks. False if memory ran out. */
bool layout_build(ph_system *sys, const phel_model *model);

#endif
