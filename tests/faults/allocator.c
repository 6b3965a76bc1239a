#include "allocator.h"

#include <errno.h>
#include <stdatomic.h>

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void *__real_aligned_alloc(size_t alignment, size_t size);
void __real_free(void *block);

static atomic_size_t made, doomed, live;

void allocator_fail(size_t nth) {
    made = 0;
    doomed = nth;
}

bool allocator_has_failed(void) {
    return doomed > 0 && made >= doomed;
}

size_t allocator_live_blocks(void) {
    return live;
}

static bool granted(void) {
    if (++made == doomed) {
        errno = ENOMEM;
        return false;
    }
    return true;
}

static void *counted(void *block) {
    live += block != NULL;
    return block;
}

void *__wrap_malloc(size_t size) {
    return granted() ? counted(__real_malloc(size)) : NULL;
}

void *__wrap_calloc(size_t count, size_t size) {
    return granted() ? counted(__real_calloc(count, size)) : NULL;
}

void *__wrap_realloc(void *block, size_t size) {
    if (!block) {
        return __wrap_malloc(size);
    }
    return granted() ? __real_realloc(block, size) : NULL;
}

void *__wrap_aligned_alloc(size_t alignment, size_t size) {
    return granted() ? counted(__real_aligned_alloc(alignment, size)) : NULL;
}

void __wrap_free(void *block) {
    live -= block != NULL;
    __real_free(block);
}
