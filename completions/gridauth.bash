# bash completion for gridauth                             -*- shell-script -*-
#
# Nothing on the line is evaluated, and nor is any choice, which may be a nickname that a thief wrote.
# Each choice is quoted before Bash sees it: Bash also inserts the part that several have in common.
# The helpers of bash-completion are not used, because some versions evaluate the word being typed.

# Moves the substitution at the start of rest to typed, as text.
__gridauth_skip_substitution() {
    local depth=0 inBackticks=0 char
    while [[ -n $rest ]]; do
        char=${rest:0:1}
        rest=${rest:1}
        typed+=$char
        case $char in
        [\(\{\[]) depth=$((depth + 1)) ;;
        [\)\}\]]) depth=$((depth - 1)) ;;
        \`) inBackticks=$((!inBackticks)) ;;
        [\$\<\>]) continue ;;
        esac
        if ((depth == 0 && !inBackticks)); then
            return
        fi
    done
}

# Reads the line up to the cursor. It takes off quotes, and looks up $name and ${name}. Sets:
#   words       the earlier words, without redirections
#   typed       what the word being typed means
#   quote       the quote that is still open, if any
#   kept        the start of typed that Bash will not replace
#   expansion   "variable" or "substitution", if the word being typed has one
#   redirected  set if the word being typed is the file of a redirection
__gridauth_read_line() {
    local rest=${COMP_LINE:0:COMP_POINT} char inWord= beforeQuote=
    local variable='^\$([A-Za-z_][A-Za-z0-9_]*|\{[A-Za-z_][A-Za-z0-9_]*\})'
    while [[ -n $rest ]]; do
        if [[ $quote != \' && $rest =~ $variable ]]; then
            rest=${rest:${#BASH_REMATCH}}
            char=${BASH_REMATCH//[\$\{\}]/}
            typed+=${!char-}
            expansion=${expansion:-variable} inWord=1
            continue
        elif [[ $quote != \' ]] && [[ $rest == \`* || $rest == \$[\(\{\[]* || $quote$rest == [\<\>]\(* ]]; then
            __gridauth_skip_substitution
            expansion=substitution inWord=1
            continue
        fi

        char=${rest:0:1}
        rest=${rest:1}
        if [[ -z $quote && $char == [[:space:]\<\>] ]]; then
            __gridauth_end_word "$char"
            continue
        elif [[ $char == \\ && $quote != \' && $rest == $'\n'* ]]; then
            rest=${rest:1} # the line goes on
            continue
        elif [[ $char == "$quote" ]]; then
            quote=
        elif [[ $char == \\ && -z $quote ]] || [[ $char == \\ && $quote == \" && $rest == [\$\`\"\\]* ]]; then
            typed+=${rest:0:1}
            rest=${rest:1}
        elif [[ -z $quote && $char == [\"\'] ]]; then
            quote=$char
            beforeQuote=$typed
        else
            typed+=$char
            if [[ -z $quote && $char == [:=@] && $COMP_WORDBREAKS == *"$char"* ]]; then
                kept=${typed%@} # Bash replaces an @ along with what follows it
            fi
        fi
        inWord=1
    done
    if [[ -n $quote ]]; then
        kept=$beforeQuote
    fi
}

# Ends a word at a separator, which is white space or the sign of a redirection.
__gridauth_end_word() {
    local separator=$1
    if [[ -n $inWord ]]; then
        if [[ -z $redirected && $typed$separator != [0-9][\<\>] ]]; then
            words+=("$typed")
        fi
        redirected=
    fi
    if [[ $separator == [\<\>] ]]; then
        redirected=1
    fi
    typed= kept= expansion= inWord=
}

# Prints gridauth's choices for the word being typed.
__gridauth_ask() {
    local program=${words[0]}
    if [[ $program == \~/* ]]; then
        program=$HOME${program:1}
    fi
    export GRIDAUTH_SHELL_QUOTES=1
    set -- __complete "${words[@]:1}" "$typed"
    if [[ $(type -t -- "$program") == alias ]]; then
        eval "$program \"\$@\"" # only the alias's name is read as code
    else
        "$program" "$@"
    fi
}

# Sets what Bash offers if there are no choices. Version 3 cannot.
__gridauth_fall_back() {
    if [[ $(type -t compopt) == builtin ]]; then
        compopt "$@"
    fi
}

# Sets quoted to text as it must be typed after the open quote, or with none.
__gridauth_quote() {
    local text=$1 char i special=' !"#$&'\''()*;<>?[\]^`{|}~'
    quoted=
    if [[ $text != *[^[:alnum:]@+=:,./_-]* ]]; then
        quoted=$text
        return
    fi
    for ((i = 0; i < ${#text}; i++)); do
        char=${text:i:1}
        case $quote$char in
        \'\' | \"!) quoted+=$quote\\$char$quote ;;
        \"[\$\`\"\\]) quoted+=\\$char ;;
        *)
            if [[ -z $quote && $special == *"$char"* ]]; then
                quoted+=\\
            fi
            quoted+=$char
            ;;
        esac
    done
    # Bash takes a quote at the start to be the opening one, and drops that.
    if [[ -n $quote && $quoted == "$quote"* ]]; then
        quoted=$quote$quoted
    fi
}

# Fills COMPREPLY from the arrays values and descriptions.
__gridauth_reply() {
    # Bash says in COMP_TYPE whether it will list the choices, cycle through them, or insert them all.
    local listing=63 menu=37 insertAll=42
    local i quoted width=0
    for i in "${!values[@]}"; do
        if ((${#values[@]} > 1 && ${COMP_TYPE:-0} == listing)); then
            quoted=${values[i]} # it is only shown
        else
            __gridauth_quote "${values[i]}"
        fi
        COMPREPLY[i]=$quoted
        width=$((${#quoted} > width ? ${#quoted} : width))
    done

    local room=$((${COLUMNS:-80} - width - 5))
    for i in "${!values[@]}"; do
        if ((${#values[@]} == 1 || ${COMP_TYPE:-0} == menu || ${COMP_TYPE:-0} == insertAll)); then
            # Bash closes the open quote, unless the line already ends with that character.
            if [[ -n $quote && ${COMPREPLY[i]} == *"$quote" ]]; then
                COMPREPLY[i]+=$quote
            fi
        elif ((${COMP_TYPE:-0} == listing && room > 0)) && [[ -n ${descriptions[i]} ]]; then
            COMPREPLY[i]=$(printf '%-*s  (%s)' "$width" "${COMPREPLY[i]}" "${descriptions[i]:0:room}")
        fi
    done
}

__start_gridauth() {
    local words=() typed= quote= kept= expansion= redirected=
    COMPREPLY=()
    __gridauth_read_line
    case $expansion in
    variable) __gridauth_fall_back -o bashdefault ;;
    substitution) __gridauth_fall_back +o default ;; # to offer files, Bash would expand the word
    esac
    if [[ -n $expansion || -n $redirected ]]; then
        return
    fi

    local flag= output
    if [[ $typed == -*=* ]]; then
        flag=${typed%%=*}=
    fi
    output=$(__gridauth_ask 2>/dev/null)

    # The last line is a colon and a number, in which 4 means that the names of files do not fit.
    if [[ ${output##*:} == [4-7] ]]; then
        __gridauth_fall_back +o default
    fi

    local line value values=() descriptions=() tab=$'\t'
    while IFS= read -r line; do
        value=$flag${line%%"$tab"*}
        if [[ -n $line && $value == "$typed"* ]]; then
            values+=("${value:${#kept}}")
            line=${line#"${line%%"$tab"*}"}
            descriptions+=("${line#"$tab"}")
        fi
    done <<<"${output%:*}"
    __gridauth_reply
}

complete -o default -F __start_gridauth gridauth
