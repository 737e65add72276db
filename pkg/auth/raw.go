package auth

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"gridauth/pkg/grid"
)

var errNoConfirm = errors.New("a payload of any kind is signed only with a Confirm")

// Sign stamps exactly the bytes of payload, whatever it would do, once confirm agrees.
func (a *Account) Sign(ctx context.Context, payload []byte, confirm Confirm) (stamp string, err error) {
	if confirm == nil {
		return "", errNoConfirm
	}
	s := a.newSigning(need{})
	s.checkFirst = true // Grid never sees this stamp, so it would not say that the session is over
	defer s.release()
	err = s.run(ctx, change{
		name:    "sign",
		target:  target{id: fmt.Sprintf("sha256:%x", sha256.Sum256(payload))},
		confirm: confirm,
		send: func() (err error) {
			stamp, err = s.stamp(ctx, grid.Challenge{PayloadToSign: string(payload)})
			return err
		},
	})
	return stamp, err
}

// Call calls any route, and stamps each challenge that confirm agrees to. It
// needs a session only if a challenge comes.
func (a *Account) Call(ctx context.Context, req grid.Request, confirm Confirm) (reply json.RawMessage, err error) {
	if confirm == nil {
		return nil, errNoConfirm
	}
	s := a.newSigning(need{})
	defer s.release()
	route, _, _ := strings.Cut(req.Path, "?")
	err = s.run(ctx, change{
		name:                "api",
		target:              target{id: req.Method + " " + route},
		recordOnlyIfStamped: true,
		stamp:               stampIfAsked,
		confirm:             confirm,
		send: func() (err error) {
			reply, err = a.client.Do(ctx, req, s.stamp)
			return err
		},
	})
	return reply, err
}
