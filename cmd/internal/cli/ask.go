package cli

import (
	"context"
	"errors"
	"slices"
	"strings"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/session"
)

// A choice is a value for a picker or for Tab, with what it means.
type choice struct{ value, about string }

func values(choices []choice) []string {
	var all []string
	for _, c := range choices {
		all = append(all, c.value)
	}
	return all
}

// ask offers choices by what they mean, and returns the value of one.
func (a *app) ask(ctx context.Context, question string, choices ...choice) (string, error) {
	c, err := ui.Select(ctx, a.ui, question, choices, func(c choice) string { return c.about })
	return c.value, err
}

// argument returns the first of args, which must be among choices, or asks for it.
func (a *app) argument(ctx context.Context, args []string, question string, choices ...choice) (string, error) {
	list := strings.Join(values(choices), ", ")
	if len(args) > 0 {
		value := strings.ToLower(strings.ReplaceAll(input.Trim(args[0]), "_", "-"))
		if !slices.Contains(values(choices), value) {
			return "", input.Errorf("%q is not one of %s", args[0], list)
		}
		return value, nil
	}
	if !a.ui.Interactive() {
		return "", input.Errorf("an argument is needed: one of %s", list)
	}
	value, err := a.ask(ctx, question, choices...)
	if err == nil {
		a.picked = append(a.picked, value)
	}
	return value, err
}

// value returns a flag's or argument's value as parse makes it, asking if it is
// empty. name is how the command line gives it.
func (a *app) value(ctx context.Context, given, name, question string, parse func(string) (string, error)) (string, error) {
	if given != "" {
		return parse(given)
	}
	if !a.ui.Interactive() {
		return "", input.Errorf("%s is needed", name)
	}
	value, err := a.ui.Text(ctx, question, parse)
	if err != nil {
		return "", err
	}
	if strings.HasPrefix(name, "--") {
		a.picked = append(a.picked, name)
	}
	a.picked = append(a.picked, value)
	return value, nil
}

func trimmed(s string) (string, error) { return input.Trim(s), nil }

func nonEmpty(s string) (string, error) {
	if s = strings.TrimSpace(s); s == "" {
		return "", input.Errorf("it cannot be empty")
	}
	return s, nil
}

// needsYes reports a confirmation that can be neither skipped nor asked for.
func (a *app) needsYes(what string) error {
	if a.flags.yes || a.ui.Interactive() {
		return nil
	}
	return input.Errorf("%s needs confirmation, and there is no terminal to ask on", what).WithHint("confirm it with --yes")
}

// confirm shows facts and asks question, unless --yes has answered it.
func (a *app) confirm(ctx context.Context, what, question string, facts []ui.Fact) error {
	if err := a.needsYes(what); err != nil || a.flags.yes {
		return err
	}
	if len(facts) > 0 {
		a.ui.Brief(facts)
	}
	yes, err := a.ui.Confirm(ctx, question)
	if err == nil && !yes {
		return errDeclined
	}
	return err
}

// confirmPayload shows a payload that no typed command vouches for, and asks before it is signed.
func (a *app) confirmPayload(ctx context.Context, payload string, signer session.Session) error {
	facts := append(a.where(), signedBy(signer))
	activity, effect := auth.Describe(payload)
	if activity != "" {
		facts = append(facts, ui.Fact{Label: "Activity", Value: activity})
	}
	if effect != "" {
		facts = append(facts, ui.Fact{Label: "Effect", Value: "This will " + effect + "."})
	}
	a.ui.Brief(append(facts, ui.Fact{Label: "Payload", Value: count(len(payload), "byte")}))
	a.ui.Quote(payload)
	return a.confirm(ctx, "signing this payload", "Sign this payload?", nil)
}

// signing runs an action that needs a session. If there is none, on a terminal
// it offers the login that would do, and then runs the action again.
func (a *app) signing(ctx context.Context, action func(*auth.Account) error) error {
	account, err := a.open(ctx)
	if err != nil {
		return err
	}
	err = action(account)
	missing, ok := errors.AsType[*auth.NoSessionError](err)
	if !ok || !a.ui.Interactive() {
		return err
	}
	logins := loginCredential().apply(missing.Logins)
	if len(logins) == 0 {
		return err
	}
	a.ui.Warn(missing.Error())
	question := "Log in now?"
	if len(logins) == 1 {
		question = "Log in with " + describe(logins[0]) + " now?"
	}
	if yes, askErr := a.ui.Confirm(ctx, question); askErr != nil {
		return askErr
	} else if !yes {
		return err
	}
	c, err := a.oneOf(ctx, "Log in with which credential?", logins)
	if err != nil {
		return err
	}
	picked := a.picked // the login's answers are no part of this command
	if _, err := a.login(ctx, c, &proofFlags{}); err != nil {
		return err
	}
	a.picked = picked
	a.ui.Notef("Logged in with %s.", describe(c))
	return action(account)
}
