/* Model files, as docs/model-files.md describes them. */
#ifndef PHEL_MODEL_FILE_H
#define PHEL_MODEL_FILE_H

#include "support/document.h"

/* `path` gives the default name. On failure, *model may hold a part of one, for the caller to free.
 */
phel_status model_from_document(phel_model **model, const document *file, const char *path,
                                phel_error *error);

#endif
