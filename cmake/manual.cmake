# Writes the manual page from the command's own --help, so that the two cannot differ.
# cmake -DPROGRAM=... -DVERSION=... -DOUTPUT=... -P manual.cmake
set(ENV{PHEL_PROGRAM_NAME} phel-compare)
execute_process(COMMAND ${PROGRAM} --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)

function(rewrite pattern replacement)
  string(REGEX REPLACE "${pattern}" "${replacement}" help "${help}")
  set(help "${help}" PARENT_SCOPE)
endfunction()

rewrite("\\\\" "\\\\e")
rewrite("Usage: ([^ ]+) ([^\n]*)\n\n" ".SH SYNOPSIS\n.B \\1\n\\2\n.SH DESCRIPTION\n")
rewrite("\n\nExamples:\n" "\n.SH EXAMPLES\n")
rewrite("\n\nExit status:\n" "\n.SH EXIT STATUS\n")
rewrite("\n\n([A-Z][^\n]*):\n" "\n.SS \\1\n")
rewrite("\n  # ([^\n]*)\n  ([^\n]*)" "\n.TP\n\\1:\n.B \\2")
# An option with its value, or an exit status; then its text, on the same line or the next.
rewrite("\n  (--[a-z-]+( [^ \n]+)?|[0-9])(  +|\n +)" "\n.TP\n.B \\1\n")
rewrite("\n +" "\n")
rewrite("-" "\\\\-")
string(STRIP "${help}" help)

configure_file(${CMAKE_CURRENT_LIST_DIR}/phel-compare.1.in ${OUTPUT} @ONLY)
file(TOUCH ${OUTPUT})
