# fish completion for gridauth                             -*- shell-script -*-
#
# A choice may be a nickname that a thief wrote. So nothing here is evaluated, not even the earlier
# words, from which fish has already taken the quotes. Fish quotes the choice that it inserts.

# Prints what the word being typed means. It may have a quote that is still open.
function __gridauth_typed
    set -l word (commandline -ct)
    for closing in '' '"' "'"
        string unescape -- "$word$closing"; and return
    end
end

# Sets __gridauth_choices. It fails if fish should offer the names of files instead.
function __gridauth_find_choices
    set -l line (commandline -pc)
    set -l words
    for word in (commandline -opc)
        # Look up a variable that was typed as $name or "$name".
        set -l name (string replace -rf '^\$(\w+)$' '$1' -- $word)
        if test -n "$name"; and string match -qr -- '(^| )"?\$'$name'\b' $line
            set -a words $$name
        else
            set -a words $word
        end
    end
    set -l program (string replace -r '^~/' "$HOME/" -- $words[1])
    type -q -- "$program"; or return 1
    set -e words[1]
    set -l typed (__gridauth_typed)

    set -lx GRIDAUTH_SHELL_QUOTES 1
    set -l lines ($program __complete $words "$typed" 2>/dev/null)
    set -l directive $lines[-1]
    set -e lines[-1]
    set -l flag (string match -r -- '^-[^=]*=' "$typed")
    set -g __gridauth_choices "$flag"$lines

    # The last line is a colon and a number, in which 4 means that the names of files do not fit.
    set -q lines[1]; or string match -qr '^:[4-7]$' -- "$directive"
end

# Have fish load any script that is installed, so that this one replaces it.
if type -q gridauth
    complete --do-complete 'gridauth ' >/dev/null 2>&1
end
complete -c gridauth -e
complete -c gridauth -n __gridauth_find_choices -f -a '$__gridauth_choices'
