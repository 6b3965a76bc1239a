/* For MAP_ANONYMOUS. */
#define _DEFAULT_SOURCE

#include "allocator.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void *__real_aligned_alloc(size_t alignment, size_t size);
void __real_free(void *block);

static atomic_size_t *calls; /* shared with forked processes */
static atomic_size_t doomed, live;

void allocator_fail(size_t nth) {
    if (!calls) {
        calls =
            mmap(NULL, sizeof *calls, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
        if (calls == MAP_FAILED) {
            abort();
        }
    }
    *calls = 0;
    doomed = nth;
}

size_t allocator_calls(void) {
    return *calls;
}

size_t allocator_live_blocks(void) {
    return live;
}

static bool granted(void) {
    if (calls && ++*calls == doomed) {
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

/* Thousands of runs would otherwise spend their time waiting for the disk. */
int __wrap_fsync(int descriptor) {
    (void)descriptor;
    return 0;
}
