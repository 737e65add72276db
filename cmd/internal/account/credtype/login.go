package credtype

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// Login is the one way to log in with a credential that [Sources.Logins] fits.
// It asks for whatever the flags leave out.
func (s *Sources) Login(ctx context.Context, a *account.Account, c grid.Credential, answers *ask.Answers) (session.Session, error) {
	var held session.Session
	err := s.path().Run(ctx, a, account.Change{
		Question: "Log in with " + view.Credential(c) + "?",
		Check:    "session list",
		Do: func() (err error) {
			held, err = s.kindOf(c.Type).login(ctx, a, c, answers)
			return err
		},
	})
	if grid.Refused(err, http.StatusUnauthorized) && !c.Type.IsOTP() {
		hint := "check that the proof is for " + ui.Line(view.Credential(c)) +
			"; to see the credentials: " + a.Scope.Suggest("credentials list")
		err = failure.WithHint(err, hint)
	}
	return held, err
}

// path is the way of a change that needs no session.
func (s *shared) path() account.Path { return account.Path{Confirmer: s.confirm} }

// OfferLogin is given the error of a change that needs a session. On a terminal
// it offers the login that would do, and returns nil once that has been made.
func (s *Sources) OfferLogin(ctx context.Context, a *account.Account, err error) error {
	missing, ok := errors.AsType[*auth.NoSessionError](err)
	if !ok || !s.ui.Interactive() {
		return err
	}
	logins := s.Logins().Apply(missing.Logins)
	if len(logins) == 0 {
		return err
	}
	s.ui.Warn(missing.Error())
	question := "Log in now?"
	if len(logins) == 1 {
		question = "Log in with " + view.Credential(logins[0]) + " now?"
	}
	if yes, askErr := s.ui.Offer(ctx, question); askErr != nil {
		return askErr
	} else if !yes {
		return ask.Declined(err)
	}
	c, err := resolve.OneOf(ctx, s.ui, "Log in with which credential?", logins)
	if err != nil {
		return err
	}
	// The command's flags are not for this login, and its answers are no part of the command.
	if _, err := New(s.confirm, s.conn).Login(ctx, a, c, new(ask.Answers)); err != nil {
		return err
	}
	s.ui.Notef("Logged in with %s.", view.Credential(c))
	return nil
}

// WithLoginHint has an error for want of a session name each login that would give one.
func (s *Sources) WithLoginHint(ctx context.Context, err error) error {
	missing, ok := errors.AsType[*auth.NoSessionError](err)
	if !ok {
		return err
	}
	m, settingsErr := s.conn.Machine(ctx)
	logins := s.Logins().Apply(missing.Logins)
	if settingsErr != nil || len(logins) == 0 {
		return err
	}
	var lines []string
	lead := "log in, then try again; with "
	for _, c := range logins {
		args := append([]string{resolve.ShortName(c, missing.All)}, s.kindOf(c.Type).loginFlags(c, m.Settings.Sandbox)...)
		lines, lead = append(lines, ui.Line(lead+view.Credential(c)+":"), ui.Line("  "+s.conn.Suggest("login", args...))), "or with "
	}
	return failure.WithHint(err, strings.Join(lines, "\n"))
}
