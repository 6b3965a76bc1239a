#include "target.h"

#include "support/text.h"

#include <stdio.h>
#include <stdlib.h>

void promise(bool kept, const char *what, const phel_error *error) {
    if (!kept) {
        (void)fprintf(stderr, "broken promise: %s (last message: %s)\n", what, error->message);
        abort();
    }
}

bool succeeded(phel_status status, const phel_error *error) {
    promise(status == PHEL_OK || (error->message[0] && text_is_printable(error->message)),
            "a failure has a printable message", error);
    return status == PHEL_OK;
}
