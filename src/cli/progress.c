#include "cli/progress.h"

#include "report/terminal.h"
#include "support/text.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

static int shown; /* the length of the line now on the terminal */

void show_progress(size_t task, size_t tasks, const char *what, double share) {
    enum { BAR = 20 };
    const int width = terminal_width(stderr);
    if (width < 2) {
        return;
    }
    char line[256];
    if (share < 0) {
        snprintf(line, sizeof line, "%s...", what);
    } else {
        const double done = fmin(share, 1);
        snprintf(line, sizeof line, "[%-*.*s] %3.0f%%  %zu of %zu: %s", BAR, (int)(BAR * done),
                 "####################", floor(100 * done), task + 1, tasks, what);
    }
    const int length = (int)strlen(line) < width ? (int)strlen(line) : width - 1;
    fprintf(stderr, "\r%-*.*s\r", shown, length, line);
    shown = length;
}

void clear_progress(void) {
    if (shown > 0) {
        fprintf(stderr, "\r%*s\r", shown, "");
        shown = 0;
    }
}

void tell(const char *format, ...) {
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    clear_progress();
    for (const char *line = strtok(text, "\n"); line; line = strtok(NULL, "\n")) {
        char printable[sizeof text];
        text_copy_printable(printable, sizeof printable, line);
        fprintf(stderr, "%s\n", printable);
    }
}
