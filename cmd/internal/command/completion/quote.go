package completion

import (
	"fmt"
	"strings"
)

// A patch replaces a piece of one of Cobra's scripts.
type patch struct {
	old string
	new string
}

// insertBefore returns a patch that puts text before anchor.
func insertBefore(anchor, text string) patch {
	return patch{old: anchor, new: text + anchor}
}

// quotePatches make Tab work after an opening quote. Cobra's scripts evaluate
// the line as it stands, which with an open quote is a syntax error. So the
// quote is dropped, and what follows it is escaped to keep its meaning.
func quotePatches(shell string) []patch {
	switch shell {
	case "bash":
		return []patch{
			insertBefore("    local out directive\n", `    # Drop an opening quote. Bash replaces only what follows it.
    local beforeQuote open="^([^\"']*)[\"']([^\"']*)\$"
    if [[ $cur =~ $open ]]; then
        beforeQuote=${BASH_REMATCH[1]}
        cur=$beforeQuote${BASH_REMATCH[2]}
        words[cword]=${cur:+$(printf %q "$cur")}
    fi

`),
			{old: `special_char "$cur" :`, new: `special_char "${beforeQuote-$cur}" :`},
			{old: `special_char "$cur" =`, new: `special_char "${beforeQuote-$cur}" =`},
		}
	case "zsh":
		return []patch{insertBefore("    # The user could have moved the cursor backwards", `    # Drop an opening quote.
    if [[ ${words[CURRENT]//[^\"\']} == ? ]]; then
        words[CURRENT]=${words[CURRENT]//[\"\']}
        words[CURRENT]=${words[CURRENT]:+${(q)words[CURRENT]}}
    fi

`)}
	case "fish":
		const unquote = ` | string replace -ra '["\']' ''`
		return []patch{
			{old: "(commandline -ct))", new: "(commandline -ct" + unquote + "))"},
			{old: "(commandline -t |", new: "(commandline -t" + unquote + " |"},
		}
	default: // PowerShell
		return []patch{insertBefore("    $ShellCompDirectiveError=1\n", `    # Drop an opening quote.
    $Command = $Command -replace '([ =])["'']([\w+=:./-]*)$', '$1$2'

`)}
	}
}

// applyPatches fails if a patch does not match exactly once, as may happen after Cobra is upgraded.
func applyPatches(script string, patches []patch) (string, error) {
	for _, p := range patches {
		if strings.Count(script, p.old) != 1 {
			return "", fmt.Errorf("Cobra's script no longer has %q in one place", p.old)
		}
		script = strings.Replace(script, p.old, p.new, 1)
	}
	return script, nil
}
