// Package credtype knows how to add each type of credential, and how to log in with it.
//
// Both need something from the user: a code, an ID token, or a signature from a
// passkey or a wallet. A command's [Sources] say where that comes from. They are
// set by flags, and on a terminal they ask for what the flags leave out.
//
// Each type is a [kind] in a file of its own, and is listed in [New].
package credtype

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/subprocess"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A kind is a type of credential, with the values of its flags for one command.
type kind interface {
	// types names it for "credentials add". Types that work alike share a kind.
	types() []ask.Choice
	addFlags(*pflag.FlagSet)
	// given reports whether any of its flags is on the command line.
	given() bool
	// check refuses its flags if they make no sense, before anything is sent.
	check(context.Context, *env.Machine) error
	// pointsTo reports whether the flags single out this credential among others of its type.
	pointsTo(context.Context, *account.Account, grid.Credential) bool
	// prepare asks every question that an add needs, so that none comes once the add has begun.
	prepare(context.Context, *env.Machine, *Addition, *ask.Answers) error
	add(context.Context, *account.Account, Addition) (grid.Credential, error)
	// login asks for whatever the flags leave out. After add, it reuses that add's token, code or page.
	login(context.Context, *account.Account, grid.Credential, *ask.Answers) (session.Session, error)
	// loginFlags are the flags that a login with the credential needs, for hints.
	loginFlags(c grid.Credential, sandbox bool) string
}

// A softwareKind is a kind whose key can be in the keystore, with --software.
type softwareKind interface {
	kind
	// holds reports whether this machine's keystore has the credential's key, and no flag names another.
	holds(context.Context, *account.Account, grid.Credential) bool
}

// Sources say where one command gets its codes, tokens and signatures.
type Sources struct {
	*shared
	kinds []kind
}

// shared is what every kind has to work with, and the flags that several take.
type shared struct {
	ui      *ui.UI
	confirm ask.Confirmer
	env     *env.Env
	flags   *pflag.FlagSet

	software bool
	wait     time.Duration
}

// New returns Sources with no flags given.
func New(confirm ask.Confirmer, e *env.Env) *Sources {
	s := &shared{ui: confirm.UI, confirm: confirm, env: e}
	return &Sources{
		shared: s,
		kinds: []kind{
			&passkeyKind{shared: s},
			&oauthKind{shared: s},
			&otpKind{shared: s},
			&evmKind{shared: s},
		},
	}
}

// AddFlags defines the flags of every type in set.
func (s *Sources) AddFlags(set *pflag.FlagSet) {
	s.flags = set
	set.SortFlags = false
	set.BoolVar(&s.software, "software", false, "passkey, EVM wallet: use a key in the keystore, not the browser")
	for _, k := range s.kinds {
		k.addFlags(set)
	}
	s.addWaitFlag(set)
}

func (s *shared) addWaitFlag(set *pflag.FlagSet) {
	set.DurationVar(&s.wait, "wait", 0,
		"how long the browser or a command may take (default: --timeout if given, else 5m)")
}

// Types returns the types of credential, as they are typed.
func (s *Sources) Types() (choices []ask.Choice) {
	for _, k := range s.kinds {
		choices = append(choices, k.types()...)
	}
	return choices
}

// kindOf returns nil for a type that this release does not know.
func (s *Sources) kindOf(t grid.CredentialType) kind {
	for _, k := range s.kinds {
		if slices.Contains(ask.Values(k.types()), resolve.TypeName(t)) {
			return k
		}
	}
	return nil
}

// Logins returns a filter for the credentials that can log in.
func (s *Sources) Logins() resolve.Filter {
	return resolve.Filter{
		Fits: func(c grid.Credential) bool {
			return s.kindOf(c.Type) != nil && c.Active()
		},
		Noun:      "a credential that gridauth can log in with",
		TakesCode: true,
	}
}

// Fitting is [Sources.Logins], narrowed to the credentials that the flags are for.
func (s *Sources) Fitting(ctx context.Context, a *account.Account, flagsFor grid.CredentialType) resolve.Filter {
	f := s.Logins()
	if flagsFor != "" {
		f = resolve.OfType(flagsFor)
	} else if s.software {
		f.Noun = "a passkey or an EVM wallet"
		f.Fits = func(c grid.Credential) bool {
			return takesSoftware(s.kindOf(c.Type)) && c.Active()
		}
	}
	f.Meant = func(c grid.Credential) bool {
		if k, ok := s.kindOf(c.Type).(softwareKind); ok && s.software {
			return k.holds(ctx, a, c)
		}
		return s.kindOf(c.Type).pointsTo(ctx, a, c)
	}
	return f
}

func takesSoftware(k kind) bool {
	_, ok := k.(softwareKind)
	return ok
}

// Check refuses flags that contradict each other, before anything is sent, and
// returns the type of credential that they are for, if they say.
func (s *Sources) Check(ctx context.Context) (grid.CredentialType, error) {
	m, err := s.env.Machine(ctx)
	if err != nil {
		return "", err
	}
	var given []kind
	for _, k := range s.kinds {
		if k.given() {
			given = append(given, k)
		}
	}
	misplacedSoftware := s.software && len(given) == 1 && !takesSoftware(given[0])
	switch {
	case len(given) > 1 || misplacedSoftware:
		return "", input.Errorf("the flags are for different types of credential")
	case s.wait < 0:
		return "", input.Errorf("--wait cannot be negative")
	case len(given) == 0:
		return "", nil
	}
	k := given[0]
	credentialType := resolve.ParseType(k.types()[0].Value)
	return credentialType, k.check(ctx, m)
}

// changed reports whether a flag is on the command line.
func (s *shared) changed(name string) bool {
	return s.flags != nil && s.flags.Changed(name)
}

const defaultWait = 5 * time.Minute

// runner starts the user's programs, which never get the API secret.
func (s *shared) runner() subprocess.Runner {
	timeout := cmp.Or(s.wait, defaultWait)
	global := s.env.Flags()
	if s.wait == 0 && global.Given("timeout") {
		timeout = global.Timeout
	}
	r := subprocess.Runner{Secrets: s.env.Secrets(), Timeout: timeout, Show: s.ui.Quote}
	r.Stdin, r.Stderr = s.ui.Lend()
	return r
}

// countSet counts the values that are not empty.
func countSet(values ...string) int {
	count := 0
	for _, value := range values {
		if value != "" {
			count++
		}
	}
	return count
}

// confirmSoftware asks, outside a sandbox, before a key in the keystore becomes a credential.
func (s *shared) confirmSoftware(ctx context.Context, m *env.Machine, what string) error {
	if !s.software || m.Settings.Sandbox {
		return nil
	}
	a, err := s.env.AccountToChange(ctx)
	if err != nil {
		return err
	}
	err = s.confirm.Ask(ctx, "a "+what+" outside the sandbox", "Add a "+what+"?", func() []ui.Fact {
		return append(a.Where(ctx), softwareWarning(what))
	})
	if err != nil {
		return err
	}
	a.MustConfirm = false // the confirmation named the customer, so no second one is needed
	return nil
}

func softwareWarning(what string) ui.Fact {
	return ui.Fact{
		Label: "Warning",
		Value: "A " + what + " is a lasting credential with no hardware behind it. " +
			"Whoever can read this machine's keystore can log in and move the account's money.",
	}
}
