package auth

import (
	"context"
	"errors"
	"fmt"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// Unreadable stands for the activity type of a payload that has none, or is not JSON.
const Unreadable = payload.Unreadable

// A Confirm is shown a payload and the session that would sign it. An error
// from it ends the action with nothing signed.
type Confirm func(ctx context.Context, payload string, signer session.Session) error

// An UnknownActivityError reports a payload that is neither the command's own
// nor known to be another's. It is an [ErrUnexpectedPayload], which
// [Config.AllowActivities] or [Config.ConfirmUnknown] can overrule.
type UnknownActivityError struct {
	// Type is the payload's, or [Unreadable].
	Type string
	// MovesMoney reports a type that, by its name, exports or spends.
	MovesMoney bool
}

func (e *UnknownActivityError) Error() string {
	return fmt.Sprintf("%v: %s", ErrUnexpectedPayload, e.problem())
}

func (e *UnknownActivityError) problem() string {
	if e.Type == Unreadable {
		return "Grid's payload cannot be read, so what it would do is not known"
	}
	return fmt.Sprintf("Grid's payload has the type %.100s, which this release does not know", e.Type)
}

func (e *UnknownActivityError) Unwrap() error { return ErrUnexpectedPayload }

// An OtherActivityError reports a payload of another type than was expected, where
// Grid does not document the type, and the expectation may be wrong. It is an
// [ErrUnexpectedPayload], which only [Config.AllowActivities] can overrule.
type OtherActivityError struct {
	// Type is the payload's.
	Type string

	refusal error
}

func (e *OtherActivityError) Error() string { return e.refusal.Error() }

func (e *OtherActivityError) Unwrap() error { return ErrUnexpectedPayload }

// Describe returns a payload's activity type, if it has one, and its effect,
// if that is to export, spend, add a credential or open a session.
func Describe(text string) (activityType, effect string) { return payload.Describe(text) }

// approve decides whether a challenge may be signed, by a session or by a
// credential itself. One that is refused goes in the history.
func (s *signing) approve(ctx context.Context, c grid.Challenge) error {
	if confirm := s.change.confirm; confirm != nil {
		signer := s.signer.Session
		return s.unlockedWhile(ctx, func() error { return confirm(ctx, c.PayloadToSign, signer) })
	}
	err := s.checkPayload(ctx, c.PayloadToSign)
	if errors.Is(err, ErrUnexpectedPayload) {
		s.note(c)
	}
	return err
}

func (s *signing) checkPayload(ctx context.Context, text string) error {
	config := s.account.config
	finding := payload.Check(text, s.change.expect, config.AllowActivities)
	if finding.Allowable != "" {
		return &OtherActivityError{Type: finding.Allowable, refusal: finding.Err}
	}
	if finding.Unknown == "" {
		return finding.Err
	}

	unknownType := &UnknownActivityError{Type: finding.Unknown, MovesMoney: finding.MovesMoney}
	switch {
	case config.Sandbox:
		config.Notify(unknownType.problem() + "; signing it, as this is a sandbox")
		return nil
	case config.ConfirmUnknown != nil:
		return s.unlockedWhile(ctx, func() error { return config.ConfirmUnknown(ctx, text, unknownType) })
	default:
		return unknownType
	}
}
