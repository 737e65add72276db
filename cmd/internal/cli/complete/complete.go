// Package complete provides the values that a shell offers when the user presses Tab.
//
// A completion only reads, and never prompts or prints an error. If a lookup
// fails or is slow, it offers what it has found so far.
package complete

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
)

// maxWait is how long Tab waits for a lookup. It is a little longer than the lookup's
// own timeout, so that one that times out can still return what it has found.
const maxWait = env.ReadOnlyTimeout + 200*time.Millisecond

// Flag sets the completion of a flag.
func Flag(cmd *cobra.Command, name string, complete cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(name, complete); err != nil {
		panic(err) // a programming mistake: the command has no such flag
	}
}

// Offer returns the choices that start with prefix and are not already in args.
// A value that would need quotes is left out, because it may come from Grid and a shell may expand it.
func Offer(choices []ask.Choice, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
	prefix = unescapeColons(prefix)
	removeExpansions := strings.NewReplacer("$", "", "`", "")
	var lines []string
	for _, c := range choices {
		if !cmdline.Plain(c.Value) || !strings.HasPrefix(c.Value, prefix) || slices.Contains(args, c.Value) {
			continue
		}
		description := removeExpansions.Replace(ui.Line(c.About))
		lines = append(lines, cobra.CompletionWithDesc(c.Value, description))
	}
	return lines, cobra.ShellCompDirectiveNoFileComp
}

// unescapeColons removes the backslash that a shell may put before the colon of an id.
func unescapeColons(typed string) string {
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
