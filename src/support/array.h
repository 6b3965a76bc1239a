/* Arrays on the heap that grow at their end. */
#ifndef PHEL_SUPPORT_ARRAY_H
#define PHEL_SUPPORT_ARRAY_H

#include <stdbool.h>
#include <stddef.h>

/* Makes room for `needed` items: exactly so many at first, and at least twice the old room later.
 * Returns the array, which may have moved; without memory, the old array and the old capacity. */
void *array_grow(void *items, size_t *capacity, size_t needed, size_t item_size);

/* Whether there is now room for `needed` items. Evaluates its arguments more than once. */
#define ARRAY_RESERVE(items, capacity, needed)                                                     \
    ((items) = array_grow((items), &(capacity), (needed), sizeof *(items)), (capacity) >= (needed))

/* A copy on the heap; NULL only without memory. */
void *array_copy(const void *items, size_t count, size_t item_size);

#endif
