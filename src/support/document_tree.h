/* How a document is stored. Only the document_*.c files look inside. */
#ifndef PHEL_SUPPORT_DOCUMENT_TREE_H
#define PHEL_SUPPORT_DOCUMENT_TREE_H

#include "support/document.h"

/* An alias is a copy of its anchor's node, and shares its text or its children. */
struct document_node {
    uint32_t first; /* a scalar's offset in `texts`, or a collection's first child in `nodes` */
    uint32_t line;
    unsigned count : 27; /* of children; in a mapping, keys and values alternate */
    unsigned kind : 2;
    unsigned anchored : 1;
    unsigned tight : 1;         /* a scalar that follows another with only a comma between */
    unsigned splits_digits : 1; /* and with digits on both sides of it, as the 5 in 1,5 */
};

_Static_assert(DOCUMENT_MAX_VALUES < 1 << 27, "a count must fit its field");

struct document {
    char path[512]; /* printable, and shortened at the front */
    document_node root;
    document_node *nodes;
    char *texts;
};

/* Fills root, nodes and texts from UTF-8. */
phel_status document_build(document *file, const char *text, size_t length, phel_error *error);

#endif
