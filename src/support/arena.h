/* Arrays that are freed together, and whose allocation is checked once. */
#ifndef PHEL_SUPPORT_ARENA_H
#define PHEL_SUPPORT_ARENA_H

#include <stdbool.h>
#include <stddef.h>

typedef struct arena {
    void *newest;
    size_t count;
    bool failed;
} arena;

/* Zeroed and aligned to a cache line. On failure NULL, and `failed` stays set. */
void *arena_array(arena *owner, size_t count, size_t size);
void arena_free(arena *owner);

#define ARENA_NEW(owner, type, count) ((type *)arena_array((owner), (count), sizeof(type)))

#endif
