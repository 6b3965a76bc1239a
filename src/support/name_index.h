/* Finds a number by its name in constant time. The names stay in the caller's pool of strings. */
#ifndef PHEL_SUPPORT_NAME_INDEX_H
#define PHEL_SUPPORT_NAME_INDEX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* All zero is an empty index. */
typedef struct name_index {
    struct name_slot *slots;
    size_t capacity, count;
    uint64_t seed; /* differs from run to run, so that no file can hold names that collide */
} name_index;

/* Files `value` under the name at pool + offset, in place of any earlier one. False without
 * memory. */
bool name_index_set(name_index *index, const char *pool, uint32_t offset, uint32_t value);
bool name_index_find(const name_index *index, const char *pool, const char *name, uint32_t *value);
/* Frees its memory and leaves it empty. */
void name_index_clear(name_index *index);

#endif
