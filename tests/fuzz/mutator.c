/* Half of the mutations swap a number for an extreme one. Random bytes seldom leave a file valid,
 * and so seldom reach the code behind its reader. */
#include "support/hash.h"

#include <stddef.h>
#include <string.h>

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed) {
    static const char *const extremes[] = {
        "0",      "1",       "-1",       "1e-9",   "1e9",
        "1e17",   "1e-40",   "1e40",     "1e100",  "-1e100",
        "1e-100", "1.7e308", "-1.7e308", "5e-324", "4000000000000000000",
        "1e160"};
    const uint64_t random = hash_word(0, seed);
    size_t first = size > 0 ? (random >> 8U) % size : 0;
    while (first + 1 < size &&
           !(strchr(" [", data[first]) && strchr("-0123456789", data[first + 1]))) {
        first++;
    }
    size_t last = ++first;
    while (last < size && strchr("+-.e0123456789", data[last])) {
        last++;
    }
    const char *number = extremes[(random >> 1U) % (sizeof extremes / sizeof *extremes)];
    const size_t length = strlen(number);
    if (random % 2 == 0 || first >= size || size + length > room) {
        return LLVMFuzzerMutate(data, size, room);
    }
    memmove(data + first + length, data + last, size - last);
    for (size_t i = 0; i < length; i++) {
        data[first + i] = (uint8_t)number[i];
    }
    return first + length + size - last;
}
