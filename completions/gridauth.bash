# bash completion for gridauth                             -*- shell-script -*-
#
# A choice may be a nickname that a thief wrote. So no choice is ever evaluated, and each is
# quoted before Bash sees it: Bash also inserts the part that several choices have in common.

# Reads the word being typed, without evaluating it. Sets:
#   typed   what the word means
#   quote   the quote that is still open, if any
#   kept    the start of typed that Bash will not replace
__gridauth_read_word() {
    local word=$1 char i beforeQuote=
    for ((i = 0; i < ${#word}; i++)); do
        char=${word:i:1}
        if [[ $char == "$quote" ]]; then
            quote=
        elif [[ $char == \\ && -z $quote ]] || [[ $char == \\ && $quote == \" && ${word:i+1:1} == [\$\`\"\\] ]]; then
            i=$((i + 1))
            typed+=${word:i:1}
        elif [[ -z $quote && $char == [\"\'] ]]; then
            quote=$char
            beforeQuote=$typed
        else
            typed+=$char
            if [[ -z $quote && $char == [:=] && $COMP_WORDBREAKS == *"$char"* ]]; then
                kept=$typed
            fi
        fi
    done
    if [[ -n $quote ]]; then
        kept=$beforeQuote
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
    local cur prev words cword
    COMPREPLY=()
    if declare -F _init_completion >/dev/null; then
        _init_completion -n =: || return
    else
        _get_comp_words_by_ref -n =: cur prev words cword || return
    fi

    local typed= quote= kept= flag=
    __gridauth_read_word "$cur"
    if [[ $typed == -*=* ]]; then
        flag=${typed%%=*}=
    fi

    # The earlier words are evaluated as Enter would, so that aliases and variables work.
    local IFS=' ' output
    local request="${words[0]} __complete ${words[*]:1:cword-1}"
    output=$(export GRIDAUTH_SHELL_QUOTES=1; eval "$request \"\$typed\"" 2>/dev/null)

    # The last line is a colon and a number, in which 4 means that the names of files do not fit.
    local directive=${output##*:}
    if [[ $directive == [4-7] && $(type -t compopt) == builtin ]]; then
        compopt +o default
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
