#include "support/status.h"

#include <locale.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void describe_error(phel_error *error, const char *format, ...) {
    if (!error) {
        return;
    }
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    const locale_t previous = plain ? uselocale(plain) : (locale_t)0;
    phel_error written; /* an argument may be the old message */
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(written.message, sizeof written.message, format, arguments);
    va_end(arguments);
    memcpy(error->message, written.message, strlen(written.message) + 1);
    if (plain) {
        uselocale(previous);
        freelocale(plain);
    }
}
