/* Numbers and truth values as people write them, read alike in every locale. Each reader returns
 * NULL, or what is wrong as words that follow the quoted text, such as "is not a number". */
#ifndef PHEL_SUPPORT_NUMBER_H
#define PHEL_SUPPORT_NUMBER_H

#include <stdbool.h>

#define NUMBER_HAS_COMMA "has a comma; write a decimal point, and no separator of thousands"

/* A finite decimal number, correctly rounded: 5, +5, .5, 5., 1e4, 1.0E+4, 1d4, 10_000. */
const char *number_read(const char *text, double *value);
/* true, yes, on, y or 1, and their opposites, in any letter case. */
const char *number_read_boolean(const char *text, bool *value);

#endif
