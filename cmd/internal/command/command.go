// Package command is what every command group is built from. Each group is a
// package below this one, and none imports another.
//
// A command is three things: an options struct that lists all that it may use,
// a constructor that fills the struct from a [Factory] and the flags, and a run
// function that knows nothing of Cobra.
package command

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/revoke"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/credtype"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

// A Factory has what the constructors of commands choose from.
type Factory struct {
	UI      *ui.UI
	Env     *env.Env
	Confirm ask.Confirmer
	Version string
	// Answered is given the answers that a command returns.
	Answered func(ask.Answers)
	// Completing reports that the command line comes from a press of Tab.
	Completing bool
}

// These are the types of the methods of [env.Env], for the fields of options structs.
type (
	// OpenMachine is [env.Env.Machine].
	OpenMachine = func(context.Context) (*env.Machine, error)
	// OpenGrid is [env.Env.Grid].
	OpenGrid = func(context.Context) (*env.Grid, error)
	// OpenAccount is [env.Env.Account].
	OpenAccount = func(context.Context) (*account.Account, error)
	// Suggest is [env.Env.Suggest].
	Suggest = func(command string, args ...string) string
)

// Sources returns where one command gets its codes, tokens and passkeys.
func (f *Factory) Sources() *credtype.Sources { return credtype.New(f.Confirm, f.Env) }

// AddSourceFlags gives a command the flags of every type of credential, with their completions.
func (f *Factory) AddSourceFlags(cmd *cobra.Command, s *credtype.Sources) {
	s.AddFlags(cmd.Flags())
	f.CompleteFlag(cmd, "token-file", complete.Files)
}

// Revoker returns the means for one command to revoke things.
func (f *Factory) Revoker() revoke.Revoker {
	return revoke.Revoker{Path: f.Path()}
}

// Path returns the way that a command's changes go.
func (f *Factory) Path() account.Path {
	return account.Path{Confirmer: f.Confirm, OfferLogin: f.Sources().OfferLogin}
}

// CompleteFlag sets what Tab offers for a flag. It does nothing unless Tab was pressed, because
// Cobra keeps the flag until the process ends, and with it all that the command has loaded.
func (f *Factory) CompleteFlag(cmd *cobra.Command, name string, offer cobra.CompletionFunc) {
	if !f.Completing {
		return
	}
	if err := cmd.RegisterFlagCompletionFunc(name, offer); err != nil {
		panic(err) // a programming mistake: the command has no such flag
	}
}

// Live completes with what lookUp finds.
func (f *Factory) Live(lookUp complete.Lookup) cobra.CompletionFunc {
	return complete.Live(f.Env, lookUp)
}

// Asking makes the RunE of a command that may ask for its arguments.
func (f *Factory) Asking(
	run func(*cobra.Command, []string) (ask.Answers, error),
) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		answers, err := run(cmd, args)
		f.Answered(answers)
		return err
	}
}

// NoSettings is the annotation of a command that must work whatever is wrong with the settings.
const NoSettings = "no-settings"

// Group returns a command that only holds others. names is its name, and then
// any aliases. Its examples are the first ones of its commands.
func Group(names, short string, commands ...*cobra.Command) *cobra.Command {
	words := strings.Fields(names)
	cmd := &cobra.Command{
		Use:     words[0],
		Aliases: words[1:],
		Short:   short,
		Args:    KnownSubcommand,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return cmd.Help()
		},
	}
	var examples []string
	for _, sub := range commands {
		first, _, _ := strings.Cut(sub.Example, "\n")
		examples = append(examples, first)
	}
	cmd.Example = strings.Join(examples, "\n")
	cmd.AddCommand(commands...)
	return cmd
}

// NoArgs refuses any argument. It does not quote it, since it may be a secret in the wrong place.
func NoArgs(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return input.Errorf("%s takes no arguments", cmd.CommandPath())
	}
	return nil
}

// KnownSubcommand refuses any argument, since it can only be a mistyped command.
func KnownSubcommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	e := input.Errorf("unknown command %q for %q", args[0], cmd.CommandPath())
	cmd.SuggestionsMinimumDistance = 2
	var suggestions []string
	for _, name := range slices.Sorted(slices.Values(cmd.SuggestionsFor(args[0]))) {
		suggestions = append(suggestions, cmd.CommandPath()+" "+name)
	}
	// The group may have been left out, as in "revoke" for "credentials revoke".
	for _, group := range cmd.Commands() {
		for _, sub := range group.Commands() {
			if sub.Name() == args[0] {
				suggestions = append(suggestions, sub.CommandPath())
			}
		}
	}
	if len(suggestions) > 0 {
		e.Hint = "did you mean this?\n" + strings.Join(slices.Compact(suggestions), "\n")
	}
	return e
}
