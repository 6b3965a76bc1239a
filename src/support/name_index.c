#include "support/name_index.h"

#include "support/hash.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct name_slot {
    uint32_t hash; /* never 0 in a slot that is in use */
    uint32_t offset, value;
} name_slot;

static uint32_t hash_name(const name_index *index, const char *name) {
    uint64_t hash = index->seed;
    for (; *name; name++) {
        hash = hash_word(hash, (unsigned char)*name);
    }
    return (uint32_t)hash | UINT32_C(0x80000000);
}

/* The slot that holds the name, or the free one where it belongs. */
static name_slot *probe(const name_index *index, const char *pool, const char *name,
                        uint32_t hash) {
    for (size_t place = hash;; place++) {
        name_slot *slot = &index->slots[place & (index->capacity - 1)];
        if (slot->hash == 0 || (slot->hash == hash && strcmp(pool + slot->offset, name) == 0)) {
            return slot;
        }
    }
}

static bool grow(name_index *index, const char *pool) {
    name_index grown = *index;
    grown.capacity = index->capacity > 0 ? 2 * index->capacity : 16;
    grown.slots = calloc(grown.capacity, sizeof *grown.slots);
    if (!grown.slots) {
        return false;
    }
    if (index->capacity == 0) {
        struct timespec now = {0};
        (void)timespec_get(&now, TIME_UTC);
        grown.seed = hash_word((uintptr_t)grown.slots, (uint64_t)now.tv_nsec << 32U);
    }
    for (size_t i = 0; i < index->capacity; i++) {
        const name_slot slot = index->slots[i];
        if (slot.hash != 0) {
            *probe(&grown, pool, pool + slot.offset, slot.hash) = slot;
        }
    }
    free(index->slots);
    *index = grown;
    return true;
}

bool name_index_set(name_index *index, const char *pool, uint32_t offset, uint32_t value) {
    if (2 * index->count >= index->capacity && !grow(index, pool)) {
        return false;
    }
    const uint32_t hash = hash_name(index, pool + offset);
    name_slot *slot = probe(index, pool, pool + offset, hash);
    index->count += slot->hash == 0;
    *slot = (name_slot){.hash = hash, .offset = offset, .value = value};
    return true;
}

bool name_index_find(const name_index *index, const char *pool, const char *name, uint32_t *value) {
    if (index->count == 0) {
        return false;
    }
    const name_slot *slot = probe(index, pool, name, hash_name(index, name));
    *value = slot->value;
    return slot->hash != 0;
}

void name_index_clear(name_index *index) {
    free(index->slots);
    *index = (name_index){0};
}
