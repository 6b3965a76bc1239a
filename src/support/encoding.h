/* From the bytes of a YAML or JSON file to the UTF-8 that libyaml reads. */
#ifndef PHEL_SUPPORT_ENCODING_H
#define PHEL_SUPPORT_ENCODING_H

#include <phel/phel.h>

/* Gives a terminated copy on the heap, without a byte-order mark. UTF-16 and UTF-32 are told by
 * that mark, or by the zero bytes of the first character. `path` is for messages. */
phel_status encoding_to_utf8(const char *bytes, size_t length, const char *path, char **text,
                             size_t *text_length, phel_error *error);

/* The line, counted from 1, on which text[offset] stands. */
size_t encoding_line_at(const char *text, size_t offset);

#endif
