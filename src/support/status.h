/* Returning a failure with its message. */
#ifndef PHEL_SUPPORT_STATUS_H
#define PHEL_SUPPORT_STATUS_H

#include <phel/phel.h>

/* Writes the message, with a decimal point in any locale. `error` may be NULL. */
void describe_error(phel_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* A macro, so that static analysis sees which status comes back. */
#define FAIL(error, status, ...) (describe_error((error), __VA_ARGS__), (status))
#define OUT_OF_MEMORY(error) FAIL((error), PHEL_NO_MEMORY, "out of memory")

#define TRY(call)                                                                                  \
    do {                                                                                           \
        const phel_status tried = (call);                                                          \
        if (tried != PHEL_OK) {                                                                    \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

#endif
