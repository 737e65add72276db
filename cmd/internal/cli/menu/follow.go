package menu

import (
	"context"
	"errors"
	"slices"
	"strings"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/session"
)

// follow does what an entry says. Only what ends the menu is an error here.
func (m *Menu) follow(ctx context.Context, e entry, seen overview) (Result, error) {
	m.outcome = ""
	switch e.command {
	case entryFind:
		return m.find(ctx)
	case entryRetry:
		return Result{}, m.reread(ctx)
	}
	if e.reach == onProfiles {
		m.UI.Pin(nil)
	}
	result := Result{Exit: failure.ExitOther}
	err := m.UI.Retrace(func() error {
		named, err := m.ask(ctx, e, seen)
		if err != nil {
			return err
		}
		if result, err = m.run(ctx, e, named...); result.Escaped {
			return ui.ErrBack // to the menu's own question, if it had one
		}
		return err
	})
	switch {
	case errors.Is(err, ui.ErrBack):
		return result, nil
	case err != nil || result.Cancelled:
		return result, err
	default:
		return result, m.catchUp(ctx, e, result)
	}
}

// ask asks for an argument, only where the command would take a default.
func (m *Menu) ask(ctx context.Context, e entry, seen overview) ([]string, error) {
	switch logins := m.Logins.Apply(seen.credentials); {
	case e.command == entryLogin && (len(logins) > 1 || len(logins) > len(seen.owners())):
		c, err := ui.Select(ctx, m.UI, "Log in with which credential?", logins, view.CredentialLabel)
		return []string{resolve.ShortName(c, seen.credentials)}, err
	case e.command == entryRefresh && len(seen.held) > 1:
		label := func(h session.Session) string { return view.SessionChoice(view.Held(h), m.account.Client.Now()) }
		h, err := ui.Select(ctx, m.UI, "Refresh which session?", seen.held, label)
		return []string{h.Grid.ID}, err
	default:
		return nil, nil
	}
}

// run runs a command exactly as the shell would, and notes how it ended and
// its command line with the answers filled in.
func (m *Menu) run(ctx context.Context, e entry, named ...string) (Result, error) {
	scope := m.scope()
	switch e.reach {
	case byID:
		scope.Account = []string{"--" + config.KeyAccount, m.account.ID()}
	case onGrid:
		scope.Account = nil
	case onProfiles:
		scope = m.beyondProfiles()
	}
	args := slices.Concat(scope.Environment, scope.Account, strings.Fields(e.command), named, m.Env.Flags().Inherited())
	var pinned []string
	if e.reach < onGrid && len(scope.Account) == 0 { // another terminal may have changed the default since it was shown
		pinned = []string{"--" + config.KeyAccount, m.account.ID()}
	}
	result := m.Execute(ctx, append(pinned, args...))
	switch {
	case result.Exit == failure.ExitInterrupted:
		return result, failure.ErrStopped
	case result.Cancelled:
		m.outcome = "Cancelled: " + e.label
		return result, nil
	case result.Exit == failure.ExitOK:
		m.outcome = "Done: " + e.label
	default:
		m.outcome = "Failed: " + e.label
	}
	m.lead = "As a command: " + cmdline.Join(append(args, result.Answers...))
	return result, nil
}

// catchUp follows a command that changed what the menu is connected to, or whose it is.
func (m *Menu) catchUp(ctx context.Context, e entry, result Result) (err error) {
	if strings.HasPrefix(e.command, "contact ") {
		_, _ = m.account.Customer(ctx) // without it, the menu names the customer by id
	}
	if e.reach != onProfiles || result.Exit != failure.ExitOK || len(result.Answers) == 0 {
		return nil
	}
	switch name := result.Answers[0]; {
	case e.command == entryUseProfile:
		m.Env, err = m.inProfile(name)
	case !strings.EqualFold(name, m.settings.Profile):
		// A first profile becomes the default, and the menu must show what its commands will get.
		m.Env, err = m.Env.In(m.scope())
	case e.command == entryRemoveProfile:
		m.Env, err = m.Env.In(m.beyondProfiles())
	default:
		m.Env, err = m.inProfile(name)
	}
	if err != nil {
		return err
	}
	return m.open(ctx)
}

func (m *Menu) find(ctx context.Context) (Result, error) {
	m.UI.Pin(nil)
	g, err := m.Env.Grid(ctx)
	if err == nil {
		err = m.adopt(ctx, g.Pick)
	}
	if err != nil {
		return Result{Exit: failure.ExitOther}, m.report(ctx, err)
	}
	return Result{}, nil
}

// reread reads again what the next glance would not: the customer, or with no account, everything.
func (m *Menu) reread(ctx context.Context) (err error) {
	if m.account != nil {
		_, _ = m.account.Customer(ctx) // the glance says what is wrong
		return nil
	}
	if m.Env, err = m.Env.With(); err != nil { // a keyring that has failed is not asked twice
		return err
	}
	return m.open(ctx)
}

func (m *Menu) scope() cmdline.Scope {
	if m.account != nil {
		return m.account.Scope
	}
	return m.Env.Scope()
}

// beyondProfiles is the menu's scope, without what chooses its profile, the emulator or an account.
func (m *Menu) beyondProfiles() cmdline.Scope {
	flags := slices.Clone(m.scope().Environment)
	if i := slices.Index(flags, "--"+config.KeyProfile); i >= 0 {
		flags = slices.Delete(flags, i, i+2)
	}
	return cmdline.Scope{Environment: slices.DeleteFunc(flags, func(flag string) bool { return flag == "--"+config.KeyLocal })}
}

// inProfile returns a connection to a profile as it is saved: a flag such as --sandbox was about other credentials.
func (m *Menu) inProfile(name string) (*env.Env, error) {
	return m.Env.In(cmdline.Scope{Environment: []string{"--" + config.KeyProfile, name}})
}
