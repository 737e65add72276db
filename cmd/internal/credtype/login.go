package credtype

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// Login logs in with a credential, which must be one that [Sources.Logins] accepts.
// It asks for whatever the flags leave out.
func (s *Sources) Login(
	ctx context.Context,
	a *account.Account,
	c grid.Credential,
	answers *ask.Answers,
) (session.Session, error) {
	var held session.Session
	err := s.path().Run(ctx, a, account.Change{
		Question: "Log in with " + view.Credential(c) + "?",
		Routine:  true,
		Check:    "session list",
		Do: func() (err error) {
			held, err = s.kindOf(c.Type).login(ctx, a, c, answers)
			return err
		},
	})
	if grid.Refused(err, http.StatusUnauthorized) && !c.Type.IsOTP() {
		hint := "check that the token or signature is for " + ui.Line(view.Credential(c)) +
			"; to see the credentials: " + a.Scope.Suggest("credentials list")
		err = failure.WithHint(err, hint)
	}
	return held, err
}

// path is for a change that needs no session, so it offers no login.
func (s *shared) path() account.Path { return account.Path{Confirmer: s.confirm} }

// OfferLogin is given the error of a change that needs a session. On a terminal
// it offers to log in, and returns nil once that has been done. The session ends with the command.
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
	yes, askErr := s.ui.Offer(ctx, question)
	if askErr != nil {
		return askErr
	}
	if !yes {
		return ask.Declined(err)
	}
	c, err := resolve.OneOf(ctx, s.ui, "Log in with which credential?", logins)
	if err != nil {
		return err
	}
	// The command's flags are not for this login, and its answers are no part of the command.
	fresh := New(s.confirm, s.env)
	err = a.Ledger().OnTheWay(func() error {
		held, err := fresh.Login(ctx, a, c, new(ask.Answers))
		if err == nil {
			s.env.OfferedLogins().Add(a, held.Grid.ID)
		}
		return err
	})
	if err != nil {
		return err
	}
	s.ui.Notef("Logged in with %s.", view.Credential(c))
	return nil
}

// WithLoginHint gives the error of a missing session a hint that lists the commands
// to log in with. It returns any other error as it is, and so one that has a hint
// already: a command that is partly done knows better what to do next.
func (s *Sources) WithLoginHint(ctx context.Context, err error) error {
	missing, ok := errors.AsType[*auth.NoSessionError](err)
	if !ok || failure.HasHint(err) {
		return err
	}
	m, settingsErr := s.env.Machine(ctx)
	logins := s.Logins().Apply(missing.Logins)
	if settingsErr != nil || len(logins) == 0 {
		return err
	}
	var lines []string
	lead := "log in, then try again; with "
	for _, c := range logins {
		name := cmdline.Quote(resolve.ShortName(c, missing.All))
		flags := s.kindOf(c.Type).loginFlags(c, m.Settings.Sandbox)
		lines = append(lines, ui.Line(lead+view.Credential(c)+":"))
		lines = append(lines, "  "+s.env.Suggest("login "+name+" "+flags))
		lead = "or with "
	}
	return failure.WithHint(err, strings.Join(lines, "\n"))
}
