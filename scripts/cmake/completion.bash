# shellcheck shell=bash
# Completion for feigen. Commands, options and models are asked of the program itself.

_feigen() {
    local feigen=$1 word=$2 previous=$3 words help
    if ((COMP_CWORD == 1)); then
        words=$("$feigen" --help | sed -n '/^Analyses/,$ s/^  \([a-z][a-z]*\) .*/\1/p')
        words+=" --help --version"
    else
        help=$("$feigen" "${COMP_WORDS[1]}" --help 2>/dev/null)
        if [[ $word == -* ]]; then
            words=$(sed -n 's/^  \(--[a-z-]*\).*/\1/p' <<<"$help")
        elif [[ $previous =~ ^--[a-z-]+$ ]]; then
            words=$(sed -n "s/^  $previous \([a-z]*|[a-z|]*\).*/\1/p" <<<"$help" | tr '|' ' ')
        elif [[ $previous != -* && ($help == *MODEL* || ${COMP_WORDS[1]} == models) ]]; then
            words=$("$feigen" models | awk '$2 == "map" || $2 == "flow" { print $1 }')
        fi
    fi
    mapfile -t COMPREPLY < <(compgen -W "${words-}" -- "$word")
}

complete -o default -F _feigen feigen feigen-mpi
