// Package selftest is "gridauth selftest", which runs the real flows against a
// sandbox and says what Grid did.
//
// The list in steps.go says what is tried, and in what order. Each step calls
// package auth along [account.Path], as the command for that job does, and then
// looks at the account. A [watcher] sits in the transport and notes the form of
// each request and reply, so no flow knows that it is being tested.
//
// A run has a customer of its own at Grid, and a temporary folder for its keys,
// sessions and history. It uses nothing of the user's but the API credentials.
package selftest

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

// defaultDomain takes no mail. So if the credentials are production's, the code reaches nobody.
const defaultDomain = "example.com"

type options struct {
	UI      *ui.UI
	Flags   *env.Flags
	Machine command.OpenMachine
	Grid    command.OpenGrid
	Confirm ask.Confirmer
	Version string

	EmailDomain string
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	o := &options{
		UI:      f.UI,
		Flags:   f.Env.Flags(),
		Machine: f.Env.Machine,
		Grid:    f.Env.Grid,
		Confirm: f.Confirm,
		Version: f.Version,
	}
	cmd := &cobra.Command{
		Use:   "selftest",
		Short: "Try each flow against a sandbox, on a throwaway customer",
		Long: `Create a throwaway customer, and run gridauth's flows on it: log in, refresh,
add and revoke each type of credential, change the contact, export, and whatever
else this Grid offers. It works only with --sandbox or --local, touches no other
customer, and executes no quote. It ends its sessions and deletes its keys, even
after a failure or Ctrl-C.

The output says how each step went, and what Grid was seen to do. It is safe to
paste into a public issue. The exit code is 1 if a step failed.`,
		Example: `  gridauth --sandbox selftest
  gridauth --local selftest --yes --json
  gridauth selftest --email-domain yourcompany.example`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return run(cmd.Context(), o) },
	}
	cmd.Flags().StringVar(&o.EmailDomain, "email-domain", defaultDomain,
		"the `DOMAIN` of the customer's made-up email addresses")
	return cmd
}

func run(ctx context.Context, o *options) error {
	m, err := o.Machine(ctx)
	if err != nil {
		return err
	}
	if !m.Settings.Sandbox {
		return input.Errorf("selftest creates a test customer, so it works only with --sandbox or --local").
			WithHint(config.SandboxHint)
	}
	domain, err := parseDomain(o.EmailDomain)
	if err != nil {
		return err
	}
	if o.Flags.NamesAccount() {
		o.UI.Warn("selftest makes a customer of its own, so --account and --customer have no effect")
	}
	m.Settings.ShortAccount = "" // or opening Grid would search other customers' accounts for it
	g, err := o.Grid(ctx)
	if err != nil {
		return err
	}

	who := newPerson(domain)
	if err := confirm(ctx, o, g, who); err != nil {
		return err
	}
	o.UI.NoWayBack()

	// A closed pipe must not end the process before it has cleaned up.
	brokenPipe := make(chan os.Signal, 1)
	signal.Notify(brokenPipe, syscall.SIGPIPE)
	defer signal.Stop(brokenPipe)

	t, err := newTest(o, g, who)
	if err != nil {
		return err
	}
	r := t.run(ctx)
	keysErr := t.deleteKeys()
	signal.Stop(brokenPipe) // from here on, a closed pipe ends it quietly
	printErr := ui.Print(context.WithoutCancel(ctx), o.UI, r, func() { r.print(o.UI) })
	switch {
	case keysErr != nil:
		return keysErr
	case ctx.Err() != nil:
		return ctx.Err()
	case r.count(failed) > 0:
		err := fmt.Errorf("%d of %d steps failed", r.count(failed), len(r.Steps))
		return failure.WithHint(err, "each step's detail says why; the output is safe to paste into a public issue")
	default:
		return printErr
	}
}

func parseDomain(given string) (string, error) {
	domain := strings.TrimPrefix(input.Trim(given), "@")
	address, err := input.Email("selftest@" + domain)
	if err != nil || strings.ContainsAny(domain, "@ ") {
		return "", input.Errorf("--email-domain takes the part of an address after the @, such as %s", defaultDomain)
	}
	_, domain, _ = strings.Cut(address, "@")
	return domain, nil
}

// confirm says what will be created, and asks.
func confirm(ctx context.Context, o *options, g *env.Grid, who person) error {
	const what = "creating a test customer"
	if err := o.Confirm.Possible(what); err != nil {
		return err
	}
	facts := []ui.Fact{
		view.Environment(g.Settings),
		{Label: "Creates", Value: "The customer " + who.platformID + ", " + who.email("owner")},
		{Value: "Its wallet, credentials, administrator and sessions"},
		{Value: "Made-up business details, and consent and verification if Grid wants them"},
		{Label: "Leaves", Value: "The customer and its empty wallet, unless Grid can delete them"},
	}
	if !g.Settings.Local {
		const warning = "If these API credentials are production's, the customer is a real one. " +
			"The test then stops after one code at most."
		facts = append(facts, ui.Fact{Label: "Warning", Value: warning})
	}
	if !o.Confirm.Yes() || !o.UI.JSON() {
		o.UI.Brief(facts)
	}
	return o.Confirm.Ask(ctx, what, "Create this customer, and run the test?", nil)
}
