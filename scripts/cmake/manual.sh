#!/bin/sh
# manual.sh FEIGEN PAGE: writes the man page from the program's own help.
set -eu
feigen=$1

verbatim() {
    text=$("$feigen" "$@")
    printf '.nf\n%s\n.fi\n' "$(printf '%s\n' "$text" | sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e 's/^/\\\&/')"
}

{
    cat <<PAGE
.TH FEIGEN 1 "" "$("$feigen" --version)"
.SH NAME
feigen \\- bifurcation and chaos analysis of maps and differential equations
.SH SYNOPSIS
.B feigen
.I ANALYSIS MODEL
.RI [ OPTIONS ]
.SH DESCRIPTION
PAGE
    verbatim --help
    for command in $("$feigen" --help | sed -n '/^Analyses/,$ s/^  \([a-z][a-z]*\) .*/\1/p'); do
        printf '.SH "FEIGEN %s"\n' "$(echo "$command" | tr '[:lower:]' '[:upper:]')"
        verbatim "$command" --help
    done
    cat <<'PAGE'
.SH ENVIRONMENT
.TP
.BR FEIGEN_CC ", " CC
The compiler for kernels; cc by default.
.TP
.B FEIGEN_CACHE
The folder of compiled kernels; feigen under $XDG_CACHE_HOME or ~/.cache by default.
.TP
.B OMP_NUM_THREADS
The default for \-\-threads.
.SH SEE ALSO
.BR gnuplot (1),
.BR h5dump (1),
and the manual under share/doc/feigen.
PAGE
} >"$2"
