package credtype

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// A Code is the value of --otp.
type Code struct {
	value string
	given bool
}

// AddFlag defines --otp in set.
func (c *Code) AddFlag(set *pflag.FlagSet) {
	set.Func("otp", "the one-time `CODE`, or - to read it from standard input", func(value string) error {
		*c = Code{value: value, given: true}
		return nil
	})
}

// Read returns the code as [input.OTP] cleans it, or "" if none was given. It reads "-" only once.
func (c *Code) Read(ctx context.Context, u *ui.UI) (_ string, err error) {
	if !c.given {
		return "", nil
	}
	if c.value == "-" {
		name, raw, err := ask.File(ctx, u, "-", "the code", input.MaxSecret)
		if err != nil {
			return "", err
		}
		c.value, err = input.Text(name, raw)
		if err != nil {
			return "", err
		}
	}
	c.value, err = input.OTP(c.value)
	u.Secrets.Add(c.value)
	return c.value, err
}

// A CodePrompt asks a person for the code that they were sent.
type CodePrompt struct {
	UI *ui.UI
	// To is where the code went.
	To string
	// Account is the one that the code is for.
	Account *account.Account
	// Resend sends a new code.
	Resend func() error
	// Try gives Grid a code.
	Try func(code string) error
}

// takesSandboxCode reports whether every code is 000000, as in any sandbox but an emulator with --random-codes.
func (p CodePrompt) takesSandboxCode(ctx context.Context) bool {
	settings := p.Account.Settings
	if !settings.Sandbox {
		return false
	}
	if !settings.Local && settings.API.ClientID != emulator.ClientID {
		return true
	}
	var health struct {
		RandomCodes bool `json:"randomCodes"`
	}
	reply, err := p.Account.Client.Do(ctx, grid.Request{Method: http.MethodGet, Path: "/_emulator/health"}, nil)
	if err != nil {
		return false
	}
	err = json.Unmarshal(reply, &health)
	return err == nil && !health.RandomCodes
}

// keyResend is typed in place of a code, and is too short to be one.
const keyResend = "r"

// Run asks for the code, and asks again for as long as Grid refuses it and the user goes on.
func (p CodePrompt) Run(ctx context.Context) error {
	question := "Code sent to " + p.To
	if p.takesSandboxCode(ctx) {
		question += " (in a sandbox it is " + emulator.OTP + ")"
	}
	var refusal error
	for {
		code, err := p.UI.Secret(ctx, question+"; or r to resend", parseCodeOrKey)
		switch {
		case errors.Is(err, ui.ErrBack) && refusal != nil:
			return ask.Declined(refusal)
		case err != nil:
			return err
		case code == keyResend:
			if err := p.resend(ctx); err != nil {
				return err
			}
			continue
		}
		p.UI.Secrets.Add(code)
		refusal = p.Try(code)
		if !errors.Is(refusal, auth.ErrCodeRefused) {
			return refusal
		}
		p.UI.Warn(refusal.Error())
	}
}

// resend asks for a new code. If Grid is unavailable it only warns, since the earlier code may still arrive.
func (p CodePrompt) resend(ctx context.Context) error {
	err := p.Resend()
	if err == nil {
		p.UI.Tell("A new code was sent to " + p.To + ". Only the newest one works.")
		return nil
	}
	if ctx.Err() == nil && failure.Exit(err) == failure.ExitUnavailable {
		p.UI.Warn("no new code was sent: " + err.Error())
		return nil
	}
	return err
}

func parseCodeOrKey(typed string) (string, error) {
	if key := strings.ToLower(input.Trim(typed)); key == keyResend {
		return key, nil
	}
	return input.OTP(typed)
}
