/* Counts the allocations of our own code, and fails a chosen one. */
#ifndef PHEL_TESTS_FAULTS_ALLOCATOR_H
#define PHEL_TESTS_FAULTS_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

/* Fails the nth allocation from now, counting from 1; none for 0. */
void allocator_fail(size_t nth);
/* Whether that has happened. */
bool allocator_has_failed(void);
/* How many blocks are not yet freed. */
size_t allocator_live_blocks(void);

#endif
