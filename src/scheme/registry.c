#include "scheme/schemes.h"
#include "support/status.h"
#include "support/text.h"

#include <string.h>

static const phel_scheme *const NAMED[] = {&scheme_dg,    &scheme_dg4,   &scheme_dg6,
                                           &scheme_ida,   &scheme_rk4,   &scheme_midpoint,
                                           &scheme_dirk4, &scheme_dopri5};
enum { NAMED_COUNT = sizeof NAMED / sizeof(phel_scheme *), LONGEST_NAME = 64 };

const phel_scheme *phel_scheme_at(size_t index) {
    return index < NAMED_COUNT ? NAMED[index] : ark_table_scheme(index - NAMED_COUNT);
}

const phel_scheme *phel_scheme_find(const char *name) {
    for (size_t i = 0; name && phel_scheme_at(i); i++) {
        if (text_same_word(name, phel_scheme_at(i)->name)) {
            return phel_scheme_at(i);
        }
    }
    return NULL;
}

static bool is_plain_name(const char *name) {
    const char *allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.:";
    const size_t length = strlen(name);
    return length <= LONGEST_NAME && strspn(name, allowed) == length && !strchr("-+.:", name[0]);
}

phel_status phel_scheme_check(const phel_scheme *scheme, phel_error *error) {
    if (!scheme) {
        return FAIL(error, PHEL_INVALID, "the scheme is NULL");
    }
    if (scheme->abi != PHEL_SCHEME_ABI) {
        return FAIL(error, PHEL_INVALID, "the scheme has ABI version %d, and this phel takes %d",
                    scheme->abi, PHEL_SCHEME_ABI);
    }
    if (!scheme->name || !is_plain_name(scheme->name)) {
        return FAIL(error, PHEL_INVALID,
                    "the scheme's name %s must be 1 to %d letters, digits or _ - + . : and begin "
                    "with a letter, digit or _",
                    text_quote(scheme->name ? scheme->name : "").text, LONGEST_NAME);
    }
    if (!scheme->step) {
        return FAIL(error, PHEL_INVALID, "the scheme '%s' has no step function", scheme->name);
    }
    return PHEL_OK;
}
