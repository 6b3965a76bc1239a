/* The table of runs, to paste into a document. The caller checks the stream for write errors. */
#ifndef PHEL_REPORT_DOCUMENT_TABLES_H
#define PHEL_REPORT_DOCUMENT_TABLES_H

#include <jansson.h>
#include <stdio.h>

void write_markdown_table(FILE *out, const json_t *summary);
/* `table` environments for any LaTeX engine, which need the packages booktabs and graphicx. */
void write_latex_table(FILE *out, const json_t *summary);

#endif
