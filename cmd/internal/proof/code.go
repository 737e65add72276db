package proof

import (
	"context"
	"net/http"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/ask"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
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
		*c = Code{value, true}
		return nil
	})
}

// Read returns the code, tidied, or nothing if none was given. It reads "-" only once.
func (c *Code) Read(ctx context.Context, u *ui.UI) (_ string, err error) {
	if !c.given {
		return "", nil
	}
	if c.value == "-" {
		name, raw, err := ask.File(ctx, u, "-", "the code", input.MaxSecret)
		if err != nil {
			return "", err
		}
		if c.value, err = input.Text(name, raw); err != nil {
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
	To      string
	Sandbox bool
	// Resend sends a new code.
	Resend func() error
	// Try gives Grid a code.
	Try func(code string) error
}

// Run asks for the code, and asks again for as long as Grid refuses it and the user goes on.
func (p CodePrompt) Run(ctx context.Context) error {
	question := "Code sent to " + p.To
	if p.Sandbox {
		question += " (in a sandbox, six zeros)"
	}
	for {
		code, err := p.UI.Secret(ctx, question, input.OTP)
		if err != nil {
			return err
		}
		p.UI.Secrets.Add(code)
		refusal := p.Try(code)
		if !grid.Refused(refusal, http.StatusUnauthorized) {
			return refusal
		}
		p.UI.Warn(refusal.Error())
		next, err := ask.Pick(ctx, p.UI, "That code did not work.",
			ask.Option("again", "Enter the code again"), ask.Option("resend", "Send a new code"), ask.Option("stop", "Give up"))
		switch next {
		case "stop":
			return refusal
		case "resend":
			err = p.Resend()
		}
		if err != nil {
			return err
		}
	}
}
