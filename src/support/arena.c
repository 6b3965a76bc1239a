#define _DEFAULT_SOURCE /* for madvise */
#include "support/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { LINE = 64, PAGE = 4096, HUGE_PAGE = 2 << 20 };

static char *aligned(char *address, size_t alignment) {
    return address + (alignment - (uintptr_t)address % alignment) % alignment;
}

/* Streaming through many large arrays overruns the address cache. This is only advice. */
static void prefer_huge_pages(char *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
    if (bytes >= (size_t)2 * HUGE_PAGE) {
        (void)madvise(aligned(start, PAGE), bytes - PAGE, MADV_HUGEPAGE);
    }
#else
    (void)start;
    (void)bytes;
#endif
}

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
    char *start = aligned((char *)(block + 1), LINE) + stagger;
    prefer_huge_pages(start, bytes);
    return start;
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
