#include "support/sized.h"

#include "support/status.h"

#include <string.h>

enum { LARGEST_PLAUSIBLE_SIZE = 4096 };

static phel_status read_size(const void *theirs, const char *type, size_t *size,
                             phel_error *error) {
    if (!theirs) {
        return FAIL(error, PHEL_INVALID, "the %s is NULL", type);
    }
    memcpy(size, theirs, sizeof *size);
    if (*size <= sizeof *size || *size > LARGEST_PLAUSIBLE_SIZE) {
        return FAIL(error, PHEL_INVALID, "%s.size is %zu; set it to sizeof(%s)", type, *size, type);
    }
    return PHEL_OK;
}

phel_status sized_import(void *ours, size_t our_size, const void *theirs, const char *type,
                         phel_error *error) {
    size_t size = 0;
    TRY(read_size(theirs, type, &size, error));
    for (size_t i = our_size; i < size; i++) {
        if (((const unsigned char *)theirs)[i] != 0) {
            return FAIL(error, PHEL_INVALID, "the %s sets a field that needs a newer phel", type);
        }
    }
    memset(ours, 0, our_size);
    memcpy(ours, theirs, size < our_size ? size : our_size);
    memcpy(ours, &our_size, sizeof our_size);
    return PHEL_OK;
}

phel_status sized_export(void *theirs, const void *ours, size_t our_size, const char *type,
                         phel_error *error) {
    size_t size = 0;
    TRY(read_size(theirs, type, &size, error));
    memcpy(theirs, ours, size < our_size ? size : our_size);
    if (size > our_size) {
        memset((char *)theirs + our_size, 0, size - our_size);
    }
    memcpy(theirs, &size, sizeof size);
    return PHEL_OK;
}
