/* How a document is stored. Only the document_*.c files look inside. */
#ifndef PHEL_SUPPORT_DOCUMENT_TREE_H
#define PHEL_SUPPORT_DOCUMENT_TREE_H

#include "support/document.h"

/* An alias is a copy of its anchor's node, and shares its text or its children. */
struct document_node {
    uint32_t first; /* a scalar's offset in `texts`, or a collection's first child in `nodes` */
    uint32_t count; /* of children; in a mapping, keys and values alternate */
    uint32_t line, column;
    uint8_t kind;
    bool anchored;
    bool after_comma; /* digits that follow digits and a comma at once, as the 5 in 1,5 */
};

struct document {
    char path[512]; /* printable, and shortened at the front */
    document_node root;
    document_node *nodes;
    char *texts;
};

/* Fills root, nodes and texts from UTF-8. */
phel_status document_build(document *file, const char *text, size_t length, phel_error *error);

#endif
