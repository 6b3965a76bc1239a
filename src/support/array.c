#include "support/array.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

void *array_grow(void *items, size_t *capacity, size_t needed, size_t item_size) {
    if (needed <= *capacity || needed > SIZE_MAX / 2 / item_size) {
        return items;
    }
    const size_t room = needed > 2 * *capacity ? needed : 2 * *capacity;
    void *grown = realloc(items, room * item_size);
    if (!grown) {
        return items;
    }
    *capacity = room;
    return grown;
}

void *array_copy(const void *items, size_t count, size_t item_size) {
    void *copy = calloc(count > 0 ? count : 1, item_size);
    if (copy && count > 0) {
        memcpy(copy, items, count * item_size);
    }
    return copy;
}
