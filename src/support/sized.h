/* Public structs begin with their size, so a caller's may be shorter or longer than ours. */
#ifndef PHEL_SUPPORT_SIZED_H
#define PHEL_SUPPORT_SIZED_H

#include <phel/phel.h>

/* Copies the caller's struct into ours; fields that it lacks become zero. `type` is for messages.
 */
phel_status sized_import(void *ours, size_t our_size, const void *theirs, const char *type,
                         phel_error *error);
/* Fills as much of the caller's struct as it has, and keeps its size. */
phel_status sized_export(void *theirs, const void *ours, size_t our_size, const char *type,
                         phel_error *error);

#endif
