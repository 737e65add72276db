package identity

import (
	"context"
	"errors"
	"fmt"
	"time"

	"filippo.io/age/plugin"

	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

// explainAfter is how long a plugin may be silent before the user is told. Some
// wait for a touch without saying so.
const explainAfter = 2 * time.Second

// A conversation passes the requests of one run of a plugin to the terminal.
//
// The library takes no context, so it runs in a goroutine that may be abandoned.
// That goroutine never uses the terminal. It hands each request to the one that
// called [conversation.run], so that no prompt can outlive the command.
type conversation struct {
	ui      *ui.UI
	program string
	// patience is how long the plugin may be silent. Time at a prompt does not count.
	patience time.Duration

	requests chan request
	// over is closed when run returns.
	over chan struct{}
}

// A request is something to do on the terminal, and the channel for its result.
type request struct {
	do     func() error
	result chan error
}

func newConversation(u *ui.UI, program string, patience time.Duration) *conversation {
	return &conversation{
		ui:       u,
		program:  program,
		patience: patience,
		requests: make(chan request),
		over:     make(chan struct{}),
	}
}

// run calls talk, and serves its requests until it returns. It stops at the first
// request that gets no answer, since the plugin might go on asking.
func (c *conversation) run(ctx context.Context, talk func() error) error {
	defer close(c.over)
	done := make(chan error, 1)
	go func() { done <- talk() }()

	explain := time.After(explainAfter)
	giveUp := time.NewTimer(c.patience)
	defer giveUp.Stop()
	for {
		select {
		case err := <-done:
			return err
		case r := <-c.requests:
			err := r.do()
			r.result <- err
			if err != nil {
				return &pluginError{err: err, stopped: c.ui.Interactive()} // with no terminal, nobody has refused
			}
			explain = time.After(explainAfter)
			giveUp.Reset(c.patience)
		case <-explain:
			if c.ui.Interactive() {
				c.ui.Tell("Waiting for " + c.program + "; if it needs a touch, give it now.")
			}
		case <-giveUp.C:
			err := fmt.Errorf("%s gave no answer in %v", c.program, c.patience)
			return &pluginError{err: failure.WithHint(err, "run the command again, and touch the token if it asks")}
		case <-ctx.Done():
			return &pluginError{err: ctx.Err(), stopped: true}
		}
	}
}

// onTerminal has the goroutine of [conversation.run] call do.
func (c *conversation) onTerminal(do func() error) error {
	r := request{do: do, result: make(chan error, 1)}
	select {
	case c.requests <- r:
		return <-r.result
	case <-c.over:
		return errors.New("the command has stopped waiting")
	}
}

// clientUI returns the functions that the library calls for the plugin's requests.
func (c *conversation) clientUI(ctx context.Context) *plugin.ClientUI {
	return &plugin.ClientUI{
		DisplayMessage: func(_, message string) error {
			return c.onTerminal(func() error {
				c.ui.Tell(c.program + ": " + message)
				return nil
			})
		},
		RequestValue: func(_, prompt string, secret bool) (string, error) {
			var value string
			err := c.onTerminal(func() (err error) {
				value, err = c.askValue(ctx, prompt, secret)
				return err
			})
			return value, err
		},
		Confirm: func(_, prompt, yes, no string) (bool, error) {
			var choseYes bool
			err := c.onTerminal(func() (err error) {
				choseYes, err = c.askChoice(ctx, prompt, yes, no)
				return err
			})
			return choseYes, err
		},
	}
}

func (c *conversation) askValue(ctx context.Context, prompt string, secret bool) (string, error) {
	if !c.ui.Interactive() {
		return "", c.noTerminal(prompt)
	}
	if secret {
		return c.ui.Secret(ctx, c.program+": "+prompt, asTyped)
	}
	return c.ui.Text(ctx, c.program+": "+prompt, asTyped)
}

// asTyped keeps an answer's spaces, which may be part of a PIN.
func asTyped(answer string) (string, error) { return answer, nil }

// askChoice offers the plugin's two answers. It may have no second one.
func (c *conversation) askChoice(ctx context.Context, prompt, yes, no string) (choseYes bool, err error) {
	if !c.ui.Interactive() {
		return false, c.noTerminal(prompt)
	}
	choices := []ask.Choice{ask.Option("yes", yes)}
	if no != "" {
		choices = append(choices, ask.Option("no", no))
	}
	chosen, err := ask.Pick(ctx, c.ui, c.program+": "+prompt, choices...)
	return chosen == "yes", err
}

func (c *conversation) noTerminal(prompt string) error {
	err := fmt.Errorf("%s asks %q, and there is no terminal to ask on", c.program, prompt)
	return failure.WithHint(err, "run it on a terminal, without --no-input; a script needs an identity that asks nothing")
}
