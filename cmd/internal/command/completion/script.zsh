#compdef gridauth
compdef _gridauth gridauth

# zsh completion for gridauth                              -*- shell-script -*-
#
# Nothing on the line is evaluated, and nor is any choice, which may be a nickname that a thief wrote.
# Zsh quotes the one that it inserts.

# Prints gridauth's choices for the word being typed, which is the argument.
_gridauth_ask() {
    # Take the quotes off the earlier words, and look up $name and ${name}.
    local plainText="([^\$\\\\']*)" lookup='\$\{?([A-Za-z_][A-Za-z0-9_]*)\}?'
    local word variable="^$plainText$lookup$plainText\$"
    local MATCH MBEGIN MEND
    local -a earlier match mbegin mend
    for word in "${(@)words[1,CURRENT-1]}"; do
        if [[ $word =~ $variable ]]; then
            earlier+=("${match[1]//\"/}${(P)match[2]}${match[3]//\"/}")
        else
            earlier+=("${(Q)word}")
        fi
    done

    local program=${earlier[1]/#\~\//$HOME/}
    GRIDAUTH_SHELL_QUOTES=1 "$program" __complete "${(@)earlier[2,-1]}" "$1"
}

_gridauth() {
    # Zsh has taken any opening quote off PREFIX. Put it back and close it, to learn what the word means.
    local quote=${compstate[quote]}
    local typed=$quote$PREFIX${quote#\$}
    typed=${(Q)typed}

    local output=$(_gridauth_ask "$typed" 2>/dev/null)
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

    # _files would evaluate a substitution in the word, to find its folder.
    if [[ ${words[CURRENT]} == *(\`|\$*[\(\{\[]|\~\[)* ]]; then
        return 1
    fi
    # The last line is a colon and a number, in which 4 means that the names of files do not fit.
    [[ ${lines[-1]} != :[4-7] ]] && _files
}

# Complete at once if zsh has loaded this file in order to complete, but not if it is sourced.
if [[ ${funcstack[1]} == _gridauth ]]; then
    _gridauth
fi
