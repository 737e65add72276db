#compdef gridauth
compdef _gridauth gridauth

# zsh completion for gridauth                              -*- shell-script -*-
#
# A choice may be a nickname that a thief wrote. So no choice is ever evaluated, and zsh quotes
# the one that it inserts.

_gridauth() {
    # Zsh has taken any opening quote off PREFIX. Put it back and close it, to learn what the word means.
    local quote=${compstate[quote]}
    local typed=$quote$PREFIX${quote#\$}
    typed=${(Q)typed}

    # The earlier words are evaluated as Enter would, so that aliases and variables work.
    local request="${words[1]} __complete ${(j: :)words[2,CURRENT-1]}"
    local output=$(export GRIDAUTH_SHELL_QUOTES=1; eval "$request \"\$typed\"" 2>/dev/null)
    local -a lines=("${(@f)output}")
    if [[ $typed == -*=* ]]; then
        compset -P 1 '*='
    fi

    # _describe takes VALUE:DESCRIPTION, with a backslash before a colon or a backslash.
    local line tab=$'\t'
    local -a choices
    for line in "${(@)lines[1,-2]}"; do
        line=${line//\\/\\\\}
        line=${line//:/\\:}
        choices+=("${line/$tab/:}")
    done
    if _describe completions choices; then
        return 0
    fi

    # The last line is a colon and a number, in which 4 means that the names of files do not fit.
    [[ ${lines[-1]} != :[4-7] ]] && _files
}

# Complete at once if zsh has loaded this file in order to complete, but not if it is sourced.
if [[ ${funcstack[1]} == _gridauth ]]; then
    _gridauth
fi
