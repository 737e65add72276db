package menu

import (
	"context"
	"errors"
	"slices"
	"strings"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/session"
)

// perform carries out an entry. It returns an error only if the menu must end.
func (m *Menu) perform(ctx context.Context, e entry, o overview) (Result, error) {
	m.lastOutcome = ""
	switch e.command {
	case entryFind:
		return m.findAccount(ctx)
	case entryRetry:
		return Result{}, m.readAgain(ctx)
	case entryWave:
		return m.workThroughWave(ctx)
	}
	if e.command == entryLockdown && m.account == nil {
		if result, err := m.findAccount(ctx); m.account == nil {
			return result, err
		}
	}
	if e.target == allProfiles {
		m.UI.Pin(nil)
	}

	result := Result{Exit: failure.ExitOther}
	err := m.UI.Retrace(func() error {
		args, err := m.askForArgs(ctx, e, o)
		if err != nil {
			return err
		}
		result, err = m.runCommand(ctx, e, args...)
		if result.Escaped {
			return ui.ErrBack // back to the question of askForArgs, if it asked one
		}
		return err
	})
	if errors.Is(err, ui.ErrBack) {
		return result, nil
	}
	if err != nil || result.Cancelled {
		return result, err
	}
	return result, m.afterCommand(ctx, e, result)
}

// askForArgs asks for the argument of a command that would otherwise pick a default without asking.
func (m *Menu) askForArgs(ctx context.Context, e entry, o overview) ([]string, error) {
	switch e.command {
	case entryLogin:
		return m.askForCredential(ctx, o)
	case entryRefresh:
		return m.askForSession(ctx, o)
	default:
		return nil, nil
	}
}

func (m *Menu) askForCredential(ctx context.Context, o overview) ([]string, error) {
	usable := m.Logins.Apply(o.credentials)
	// A lone credential is still offered if the owner has none, since it is then an administrator's.
	if len(usable) <= 1 && len(usable) <= len(o.ownerCredentials()) {
		return nil, nil
	}
	chosen, err := ui.Select(ctx, m.UI, "Log in with which credential?", usable, view.CredentialLabel)
	if err != nil {
		return nil, err
	}
	return []string{cmdline.Argument(resolve.ShortName(chosen, o.credentials))}, nil
}

func (m *Menu) askForSession(ctx context.Context, o overview) ([]string, error) {
	if len(o.held) <= 1 {
		return nil, nil
	}
	label := func(s session.Session) string {
		return view.SessionChoice(view.Held(s), m.account.Client.Now())
	}
	chosen, err := ui.Select(ctx, m.UI, "Refresh which session?", o.held, label)
	if err != nil {
		return nil, err
	}
	return []string{cmdline.Argument(chosen.Grid.ID)}, nil
}

// runCommand runs an entry's command exactly as a shell would. For the next page,
// it notes how the command ended, and its command line with the answers filled in.
func (m *Menu) runCommand(ctx context.Context, e entry, extraArgs ...string) (Result, error) {
	scope := m.scopeFor(e.target)
	shownArgs := slices.Concat(
		scope.Environment,
		scope.Account,
		strings.Fields(e.command),
		extraArgs,
		m.inheritedFlags(extraArgs),
	)
	args := shownArgs
	if e.target.needsAccount() && len(scope.Account) == 0 {
		// Name even the default account: another terminal may have changed the default since the page was shown.
		args = slices.Concat(m.accountFlag(), shownArgs)
	}
	if m.settings.Profile != "" && e.target != allProfiles {
		// The same goes for the default profile.
		args = slices.Concat([]string{"--" + config.KeyProfile, m.settings.Profile}, args)
	}

	result := m.Execute(ctx, args)
	switch {
	case result.Exit == failure.ExitInterrupted:
		return result, failure.ErrStopped
	case result.Cancelled:
		m.lastOutcome = "Cancelled: " + e.label
		return result, nil
	case result.Exit == failure.ExitOK:
		m.lastOutcome = "Done: " + e.label
	case result.Exit == failure.ExitUnknown:
		m.lastOutcome = "Outcome unknown: " + e.label
	case result.Partial:
		m.lastOutcome = "Partly done: " + e.label
	default:
		m.lastOutcome = "Failed: " + e.label
	}
	m.lastCommand = "As a command: " + cmdline.Join(append(shownArgs, result.Answers...))
	return result, nil
}

// inheritedFlags returns the menu's own flags, for a command that has args. Its own reason replaces the menu's.
func (m *Menu) inheritedFlags(args []string) []string {
	const reason = "--" + env.KeyReason
	flags := m.Env.Flags().Inherited()
	if i := slices.Index(flags, reason); i >= 0 && slices.Contains(args, reason) {
		return slices.Delete(flags, i, i+2)
	}
	return flags
}

// afterCommand brings the menu up to date after a command that may have changed the customer or the profiles.
func (m *Menu) afterCommand(ctx context.Context, e entry, result Result) error {
	if strings.HasPrefix(e.command, "contact ") {
		_, _ = m.account.Customer(ctx) // if this fails, the menu names the customer by id
	}
	if e.target != allProfiles || result.Exit != failure.ExitOK || len(result.Answers) == 0 {
		return nil
	}
	profile := result.Answers[0]
	next, err := m.envAfterProfileCommand(e.command, profile)
	if err != nil {
		return err
	}
	m.Env = next
	return m.open(ctx)
}

// envAfterProfileCommand returns the Env to go on with, after command has used, added or removed a profile.
func (m *Menu) envAfterProfileCommand(command, profile string) (*env.Env, error) {
	isCurrent := strings.EqualFold(profile, m.settings.Profile)
	switch {
	case command == entryUseProfile:
		return m.envOfProfile(profile)
	case !isCurrent:
		// Read the settings again. A first profile becomes the default, and so applies to the menu's commands.
		return m.Env.In(m.scope())
	case command == entryRemoveProfile:
		return m.Env.In(m.scopeWithoutProfile())
	default:
		return m.envOfProfile(profile)
	}
}

// findAccount lets the user search for another account.
func (m *Menu) findAccount(ctx context.Context) (Result, error) {
	m.UI.Pin(nil)
	failed := Result{Exit: failure.ExitOther}
	g, err := m.Env.Grid(ctx)
	if err != nil {
		return failed, m.showError(ctx, err)
	}
	if err := m.switchAccount(ctx, g.Pick); err != nil {
		return failed, m.showError(ctx, err)
	}
	return Result{}, nil
}

// readAgain reads what [readOverview] does not read each time: the customer or, if there is no account, everything.
func (m *Menu) readAgain(ctx context.Context) error {
	if m.account != nil {
		_, _ = m.account.Customer(ctx) // if Grid cannot be read, the next overview shows the error
		return nil
	}
	// Start from a new Env, because the old one remembers a keyring that has failed, and would not try it again.
	fresh, err := m.Env.With()
	if err != nil {
		return err
	}
	m.Env = fresh
	return m.open(ctx)
}

// scope returns the flags that choose the menu's Grid and account.
func (m *Menu) scope() cmdline.Scope {
	if m.account != nil {
		return m.account.Scope
	}
	return m.Env.Scope()
}

// scopeFor returns the flags that a command with this target gets.
func (m *Menu) scopeFor(t target) cmdline.Scope {
	scope := m.scope()
	switch t {
	case theAccountNamed:
		scope.Account = m.accountFlag()
	case theEnvironment:
		scope.Account = nil
	case allProfiles:
		scope = m.scopeWithoutProfile()
	}
	return scope
}

// accountFlag names the menu's account, even if it is the default.
func (m *Menu) accountFlag() []string {
	if len(m.account.WalletAccountIDs) > 1 {
		return m.account.Scope.Account // it was found as one of a wallet, and is named as such
	}
	return []string{"--" + config.KeyAccount, m.account.ID()}
}

// scopeWithoutProfile returns the menu's scope without --profile, --local or an account.
func (m *Menu) scopeWithoutProfile() cmdline.Scope {
	flags := m.scope().Environment
	var kept []string
	for i := 0; i < len(flags); i++ {
		switch flags[i] {
		case "--" + config.KeyProfile:
			i++ // leave out its value too
		case "--" + config.KeyLocal:
		default:
			kept = append(kept, flags[i])
		}
	}
	return cmdline.Scope{Environment: kept}
}

// envOfProfile returns the Env of a profile as it is saved. It drops the
// menu's other flags, such as --sandbox, which were meant for other credentials.
func (m *Menu) envOfProfile(name string) (*env.Env, error) {
	return m.Env.In(cmdline.Scope{Environment: []string{"--" + config.KeyProfile, name}})
}
