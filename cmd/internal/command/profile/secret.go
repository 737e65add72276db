package profile

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
)

// askAndStoreSecret gets a profile's API secret, and stores it. The built-in emulator has none.
func askAndStoreSecret(ctx context.Context, u *ui.UI, m *env.Machine, p config.Profile) (*config.SecretRef, error) {
	if p.Local {
		return nil, nil
	}
	secret, err := checkedSecret(ctx, u, m, p.ClientID)
	if err != nil {
		return nil, err
	}
	return storeSecret(ctx, u, m, p, secret)
}

// checkedSecret returns a secret that Grid accepts. On a terminal, it asks until it gets one.
func checkedSecret(ctx context.Context, u *ui.UI, m *env.Machine, clientID string) (string, error) {
	for {
		secret, err := readSecret(ctx, u, m.Settings, clientID)
		if err != nil {
			return "", err
		}
		g, err := m.Dial(clientID, secret)
		if err != nil {
			return "", err
		}
		err = g.Client.Ping(ctx)
		if err == nil {
			return secret, nil
		}

		refused := grid.Refused(err, http.StatusUnauthorized, http.StatusForbidden)
		unreachable := ctx.Err() == nil && failure.Exit(err) == failure.ExitUnavailable
		switch {
		case refused && u.Interactive():
			u.Warn("Grid did not take that secret for the client id " + clientID + ": " + err.Error())
			u.Tell("Enter the secret again, or press Escape to change an earlier answer.")
		case refused:
			return "", failure.WithHint(err, "nothing was saved; check the client id and the secret, and run it again")
		case unreachable && u.Interactive():
			u.Warn("the secret could not be checked: " + err.Error())
			u.Tell("Enter it again to try once more, or press Escape to go back.")
		default:
			return "", err
		}
	}
}

// readSecret gets the secret from a hidden prompt, or else from standard input, or else from the variables.
func readSecret(ctx context.Context, u *ui.UI, s *config.Settings, clientID string) (string, error) {
	parse := oneLine("the client secret")
	if u.Interactive() {
		return u.Secret(ctx, "Client secret", parse)
	}
	inVariables, source := s.SecretInVariables(clientID)
	piped, err := readPiped(ctx, u, inVariables != "")
	if err != nil {
		return "", err
	}
	if input.Trim(piped) != "" || inVariables == "" {
		return parse(piped)
	}
	u.Warn("standard input gave no secret, so this is the one in " + source)
	return parse(inVariables)
}

// readPiped returns the text on standard input. If that is optional, a terminal
// gives none. Under --no-input neither does an idle pipe, such as a CI job leaves open.
func readPiped(ctx context.Context, u *ui.UI, optional bool) (string, error) {
	if u.StdinIsTerminal() { // which would show the secret as it is typed
		if optional {
			return "", nil
		}
		return "", input.Errorf("the client secret is needed, and there is no prompt to hide it").
			WithHint("pipe it to standard input")
	}
	if optional && u.NoInput() {
		const idleAfter = time.Second
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, idleAfter)
		defer cancel()
	}
	name, raw, err := ask.File(ctx, u, "-", "the client secret", input.MaxSecret)
	if errors.Is(err, context.DeadlineExceeded) {
		return "", nil
	}
	if err != nil {
		return "", err
	}
	return input.Text(name, raw)
}

// oneLine returns the parser of a client id or secret. Its errors never quote the value.
func oneLine(what string) func(string) (string, error) {
	const limit = 1024 // well inside a Windows keyring entry
	return func(given string) (string, error) {
		value := input.Trim(given)
		if value == "" {
			return "", input.Errorf("%s is empty", what)
		}
		if len(value) > limit || strings.Contains(value, "\n") {
			return "", input.Errorf("%s must be one line of at most %d bytes", what, limit)
		}
		return value, nil
	}
}
