/* From the bytes of a YAML or JSON file to the UTF-8 that libyaml reads. */
#ifndef PHEL_SUPPORT_ENCODING_H
#define PHEL_SUPPORT_ENCODING_H

#include <phel/phel.h>

/* Rewrites the terminated text on the heap, which may move, and drops its byte-order mark. UTF-16
 * and UTF-32 are told by that mark, or by the zero bytes of the first character. `path` is for
 * messages. The caller frees *text in any case. */
phel_status encoding_to_utf8(char **text, size_t *length, const char *path, phel_error *error);

/* The line, counted from 1, on which text[offset] stands. */
size_t encoding_line_at(const char *text, size_t offset);

#endif
