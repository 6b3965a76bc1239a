/* Counts the allocations of our own code, and fails a chosen one. */
#ifndef PHEL_TESTS_FAULTS_ALLOCATOR_H
#define PHEL_TESTS_FAULTS_ALLOCATOR_H

#include <stddef.h>

/* Fails the nth allocation from now, counting from 1; none for 0. */
void allocator_fail(size_t nth);
/* How many were asked for since then, in this process and in those forked from it. */
size_t allocator_calls(void);
/* How many blocks of this process are not yet freed. */
size_t allocator_live_blocks(void);

#endif
