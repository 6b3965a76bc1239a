#include "report/typeset.h"

#include <stdlib.h>
#include <string.h>

void typeset_number(FILE *out, const char *text, const number_notation *notation) {
    if (*text == '<') {
        fputs(notation->less, out);
        text++;
    }
    if (*text == '-') {
        fputs(notation->minus, out);
        text++;
    }
    const size_t digits = strspn(text, "0123456789.");
    const long exponent = text[digits] == 'e' ? strtol(text + digits + 1, NULL, 10) : 0;
    if (exponent == 0) {
        fwrite(text, 1, digits, out);
    } else {
        if (strncmp(text, "1e", 2) != 0) {
            fprintf(out, "%.*s%s", (int)digits, text, notation->times);
        }
        fprintf(out, "10%s%s%ld%s", notation->begin_power, exponent < 0 ? notation->minus : "",
                labs(exponent), notation->end_power);
    }
    if (strchr(text, '*') != NULL) {
        fputs(notation->star, out);
    }
}
