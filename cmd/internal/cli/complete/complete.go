// Package complete answers a press of Tab.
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

// limit leaves time to offer what the reads got before they timed out.
// Whatever is still stuck by then is abandoned.
const limit = env.ReadOnlyTimeout + 200*time.Millisecond

// Flag sets the completion of a flag.
func Flag(cmd *cobra.Command, name string, complete cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(name, complete); err != nil {
		panic(err) // the flag is not there
	}
}

// Offer returns the choices that continue prefix and are not already in args.
// A shell may expand a value, so one from Grid that is not a plain word is left out.
func Offer(choices []ask.Choice, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
	var lines []string
	prefix = strings.ReplaceAll(prefix, `\:`, ":")
	for _, c := range choices {
		if cmdline.Plain(c.Value) && strings.HasPrefix(c.Value, prefix) && !slices.Contains(args, c.Value) {
			lines = append(lines, cobra.CompletionWithDesc(c.Value, strings.NewReplacer("$", "", "`", "").Replace(ui.Line(c.About))))
		}
	}
	return lines, cobra.ShellCompDirectiveNoFileComp
}

// Fixed completes with choices.
func Fixed(choices ...ask.Choice) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, prefix string) ([]string, cobra.ShellCompDirective) {
		return Offer(choices, nil, prefix)
	}
}

// Files completes with the names of files.
func Files(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveDefault
}

// First completes only a command's first argument.
func First(complete cobra.CompletionFunc) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return Offer(nil, nil, "")
		}
		return complete(cmd, args, prefix)
	}
}

// A Lookup finds choices. On any failure it returns what it has.
type Lookup func(context.Context, *env.Env) []ask.Choice

// Live completes with values that must be looked up. Tab only reads, never
// prompts, and on any failure or delay offers what it has, in silence.
func Live(conn *env.Env, lookUp Lookup) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
		ctx, cancel := context.WithTimeout(cmd.Context(), env.ReadOnlyTimeout)
		defer cancel()
		found := make(chan []ask.Choice, 1)
		go func() { found <- lookUp(ctx, conn.ReadOnly()) }()
		select {
		case choices := <-found:
			return Offer(choices, args, prefix)
		case <-time.After(limit):
			return Offer(nil, nil, "")
		}
	}
}
