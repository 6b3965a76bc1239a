#include "support/arena.h"

#include <stdint.h>
#include <stdlib.h>

enum { LINE = 64, PAGE = 4096 };

void *arena_array(arena *owner, size_t count, size_t size) {
    if (owner->failed || count > (SIZE_MAX / 2) / size) {
        owner->failed = true;
        return NULL;
    }
    const size_t bytes = count * size;
    /* Large blocks all begin on a page, and would compete for the same cache sets. */
    const size_t stagger = bytes > (size_t)16 * PAGE ? owner->count * 5 * LINE % PAGE : 0;
    /* calloc leaves pages that are never written unmapped. */
    void **block = calloc(1, sizeof(void *) + LINE + stagger + bytes);
    if (!block) {
        owner->failed = true;
        return NULL;
    }
    *block = owner->newest;
    owner->newest = block;
    owner->count++;
    char *start = (char *)(block + 1);
    return start + (LINE - (uintptr_t)start % LINE) % LINE + stagger;
}

void arena_free(arena *owner) {
    void *block = owner->newest;
    *owner = (arena){0};
    while (block) {
        void *older = *(void **)block;
        free(block);
        block = older;
    }
}
