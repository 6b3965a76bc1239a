/* What the fuzz targets share. A broken promise aborts, which is how libFuzzer learns of it. */
#ifndef PHEL_TESTS_FUZZ_TARGET_H
#define PHEL_TESTS_FUZZ_TARGET_H

#include <phel/phel.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

void promise(bool kept, const char *what, const phel_error *error);
/* Whether the call succeeded. If not, promises a message that is one line of printable text. */
bool succeeded(phel_status status, const phel_error *error);

/* The same for a YAML reader, whose refusal must also begin with SOURCE_NAME and a line. */
bool was_read(phel_status status, const phel_error *error);
#define SOURCE_NAME "folder/file"

/* A simulation that soon interrupts a long step, or NULL after a clean refusal. The choice picks a
 * scheme and a linear solver. */
phel_simulation *start(const phel_model *model, size_t choice);
/* A temporary file with these bytes, which lasts until the next call. */
const char *as_file(const uint8_t *data, size_t size);
/* Takes two steps. Each fails cleanly, or gives finite numbers. */
void exercise(phel_simulation *simulation);

#endif
