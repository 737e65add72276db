package cli

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/ui"
	"gridauth/pkg/grid"
)

const (
	// Reads stop at completeRead, which leaves time to offer what they got.
	// Whatever is still stuck at completeLimit is abandoned.
	completeRead  = time.Second
	completeLimit = 1200 * time.Millisecond
	maxChoices    = 300
)

func completeFlag(cmd *cobra.Command, name string, complete cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(name, complete); err != nil {
		panic(err) // the flag is not there
	}
}

// offer returns the choices that continue prefix and are not already in args.
// A shell may expand a value, so one from Grid that is not a plain word is left out.
func offer(choices []choice, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
	var lines []string
	prefix = strings.ReplaceAll(prefix, `\:`, ":")
	for _, c := range choices {
		if shellSafe(c.value) && strings.HasPrefix(c.value, prefix) && !slices.Contains(args, c.value) {
			lines = append(lines, cobra.CompletionWithDesc(c.value, strings.NewReplacer("$", "", "`", "").Replace(ui.Line(c.about))))
		}
	}
	return lines, cobra.ShellCompDirectiveNoFileComp
}

func fixed(choices ...choice) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, prefix string) ([]string, cobra.ShellCompDirective) {
		return offer(choices, nil, prefix)
	}
}

func files(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveDefault
}

// first completes only a command's first argument.
func first(complete cobra.CompletionFunc) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return offer(nil, nil, "")
		}
		return complete(cmd, args, prefix)
	}
}

// live completes with values that must be looked up. Tab only reads, never
// prompts, and on any failure or delay offers what it has, in silence.
func (a *app) live(lookUp func(context.Context) []choice) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
		a.ui, a.completing, a.flags.timeout = ui.Silent(), true, completeRead
		ctx, cancel := context.WithTimeout(cmd.Context(), completeRead)
		defer cancel()
		found := make(chan []choice, 1)
		go func() { found <- lookUp(ctx) }()
		select {
		case choices := <-found:
			return offer(choices, args, prefix)
		case <-time.After(completeLimit):
			return offer(nil, nil, "")
		}
	}
}

func (a *app) credentialChoices(f filter) func(context.Context) []choice {
	return func(ctx context.Context) (choices []choice) {
		all, _ := a.listCredentials(ctx)
		for _, c := range f.apply(all) {
			if name := shortName(c, all); name != c.ID {
				choices = append(choices, choice{name, c.Nickname})
			}
			choices = append(choices, choice{c.ID, describe(c)})
		}
		return choices
	}
}

func (a *app) heldSessionChoices(ctx context.Context) (choices []choice) {
	account, err := a.open(ctx)
	if err != nil {
		return nil
	}
	held, _ := account.Held()
	for _, h := range held {
		choices = append(choices, choice{h.Grid.ID, a.sessionLabel(viewHeld(h))})
	}
	return choices
}

func (a *app) sessionChoices(ctx context.Context) (choices []choice) {
	account, err := a.open(ctx)
	if err != nil {
		return nil
	}
	active, _ := a.client.Sessions(ctx, account.ID())
	held, _ := account.Held()
	for _, v := range viewSessions(active, held) {
		choices = append(choices, choice{v.Object.ID, a.sessionLabel(v)})
	}
	return choices
}

func (a *app) accountChoices(ctx context.Context) (choices []choice) {
	client, err := a.connect(ctx)
	if err != nil {
		return nil
	}
	accounts, _ := collect(client.Accounts(ctx, ""), maxChoices)
	views, _ := a.withOwners(ctx, accounts)
	for _, v := range views {
		choices = append(choices, choice{v.Object.ID, accountLabel(v)})
	}
	return choices
}

func (a *app) customerChoices(ctx context.Context) (choices []choice) {
	client, err := a.connect(ctx)
	if err != nil {
		return nil
	}
	customers, _ := collect(client.Customers(ctx, ""), maxChoices)
	for _, c := range customers {
		about := accountLabel(viewAccount(grid.Account{}, c))
		choices = append(choices, choice{c.ID, about}, choice{c.PlatformCustomerID, about})
	}
	return choices
}

func (a *app) profileChoices(ctx context.Context) (choices []choice) {
	_, views, _ := a.profiles(ctx)
	for _, v := range views {
		choices = append(choices, choice{v.Name, v.about()})
	}
	return choices
}
