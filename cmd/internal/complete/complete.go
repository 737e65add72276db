// Package complete provides the values that a shell offers when the user presses Tab.
//
// A completion only reads, and never prompts or prints an error. If a lookup
// fails or is slow, it offers what it has found so far.
package complete

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

// maxWait is how long Tab waits for a lookup. It is a little longer than the lookup's
// own timeout, so that one that times out can still return what it has found.
const maxWait = env.ReadOnlyTimeout + 200*time.Millisecond

// QuotesVariable is set by the completion scripts that quote what they insert. PowerShell's does not.
const QuotesVariable = "GRIDAUTH_SHELL_QUOTES"

func shellQuotes() bool { return input.Variable(QuotesVariable) != "" }

// canOffer reports whether a value is safe to give to the shell. It may be a nickname that a thief wrote.
func canOffer(value string) bool {
	if value == "" || strings.HasPrefix(value, "-") { // it would be taken for a flag
		return false
	}
	if cmdline.Plain(value) {
		return true
	}
	isVisible := value == ui.Line(value) && value == strings.TrimSpace(value)
	// Fish does not always quote a tilde at the start.
	return shellQuotes() && isVisible && !strings.HasPrefix(value, "~")
}

// Offer returns the choices that start with prefix and are not already in args. It offers each
// thing once, by the first of its names that fits.
// It leaves out a value that the shell might expand, or that would be taken for a flag.
func Offer(choices []ask.Choice, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
	prefix = unescapeColons(prefix)
	removeExpansions := strings.NewReplacer("$", "", "`", "")
	taken := map[string]bool{}
	for _, c := range choices {
		if slices.Contains(args, c.Value) {
			taken[thingOf(c)] = true
		}
	}
	var lines []string
	for _, c := range choices {
		if !canOffer(c.Value) {
			continue
		}
		if !strings.HasPrefix(c.Value, prefix) || taken[thingOf(c)] {
			continue
		}
		taken[thingOf(c)] = true
		description := removeExpansions.Replace(ui.Line(c.About))
		lines = append(lines, cobra.CompletionWithDesc(c.Value, description))
	}
	return lines, cobra.ShellCompDirectiveNoFileComp
}

func thingOf(c ask.Choice) string { return cmp.Or(c.Of, c.Value) }

// unescapeColons removes the backslash that a shell may put before the colon of an id.
func unescapeColons(typed string) string {
	if shellQuotes() {
		return typed // the script has done it
	}
	return strings.ReplaceAll(typed, `\:`, ":")
}

// Fixed completes with choices.
func Fixed(choices ...ask.Choice) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, prefix string) ([]string, cobra.ShellCompDirective) {
		return Offer(choices, nil, prefix)
	}
}

// Ages completes the value of --since.
func Ages() cobra.CompletionFunc {
	return Fixed(
		ask.Option("2h", "the last two hours"),
		ask.Option("1d", "the last day"),
		ask.Option("7d", "the last week"),
	)
}

// Files completes with the names of files.
func Files(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveDefault
}

// First completes only a command's first argument.
func First(complete cobra.CompletionFunc) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return complete(cmd, args, prefix)
	}
}

// A Lookup finds choices. After a failure it returns those that it has found.
type Lookup func(context.Context, *env.Env) []ask.Choice

// Live completes with values that must be looked up. It offers nothing if the lookup hangs.
func Live(e *env.Env, lookUp Lookup) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
		ctx, cancel := context.WithTimeout(cmd.Context(), env.ReadOnlyTimeout)
		defer cancel()
		found := make(chan []ask.Choice, 1)
		go func() { found <- lookUp(ctx, e.ReadOnly()) }()
		select {
		case choices := <-found:
			return Offer(choices, args, prefix)
		case <-time.After(maxWait):
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
	}
}
