package auth

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// Unreadable stands for the activity type of a payload that has none, or is not JSON.
const Unreadable = "UNREADABLE"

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

// Describe returns a payload's activity type, if it has one, and its effect,
// if that is to export, spend, add a credential or open a session.
func Describe(payload string) (activityType, effect string) {
	for _, activityType = range valuesAt(payload, "type") {
		if effect = parseActivity(activityType).effect(); effect != "" {
			break
		}
	}
	return activityType, effect
}

// inspect holds a payload to what the command expects. It returns an error if
// the payload is something else, and otherwise whatever is unknown about it.
// allowed are types that this release does not know, and the user does.
func inspect(payload string, e expectation, allowed []string) (unknown *UnknownActivityError, err error) {
	isAllowed := func(a activity) bool {
		return !a.known() && slices.ContainsFunc(allowed, func(t string) bool { return parseActivity(t) == a })
	}
	types, own := valuesAt(payload, "type"), false
	for _, t := range types {
		a := parseActivity(t)
		fits := slices.Contains(strings.Fields(string(e.purpose)), a.family)
		switch own = own || fits; {
		case fits && a.known() || isAllowed(a):
		case !fits && a.effect() != "":
			return nil, fmt.Errorf("%w: Grid's payload (%.100s) would %s, which this command does not do", ErrUnexpectedPayload, t, a.effect())
		case !fits && a.latest() > 0:
			return nil, fmt.Errorf("%w: Grid's payload (%.100s) is not what this command does", ErrUnexpectedPayload, t)
		case unknown == nil || !unknown.MovesMoney:
			unknown = &UnknownActivityError{Type: t, MovesMoney: a.exports() || a.spends()}
		}
	}
	for _, s := range e.subjects {
		var named []string
		for _, path := range s.paths {
			named = append(named, valuesAt(payload, path)...)
		}
		if slices.ContainsFunc(named, func(value string) bool { return !s.ours(value) }) || own && s.required && len(named) == 0 {
			return nil, fmt.Errorf("%w Grid's payload: %s", ErrUnexpectedPayload, s.problem)
		}
	}
	// An older Grid gives a JWT for a login by code. That is safe to sign unread,
	// because the key that signs is new and has no authority yet.
	unreadable := len(types) == 0 || !json.Valid([]byte(payload))
	if unknown == nil && unreadable && e.purpose != toLogInByCode && !isAllowed(parseActivity(Unreadable)) {
		unknown = &UnknownActivityError{Type: Unreadable}
	}
	return unknown, nil
}

// approve decides whether a payload may be signed, by a session or by a credential itself.
func (a *Account) approve(ctx context.Context, payload string, e expectation) error {
	unknown, err := inspect(payload, e, a.config.AllowActivities)
	switch {
	case unknown == nil:
		return err
	case a.config.Sandbox:
		a.config.Notify(unknown.problem() + "; signing it, as this is a sandbox")
		return nil
	case a.config.ConfirmUnknown != nil:
		return a.config.ConfirmUnknown(ctx, payload, unknown)
	default:
		return unknown
	}
}

// valuesAt returns every value that a JSON document has at a dotted path, going
// through lists. A string is decoded, null is empty, and any other value is as written.
func valuesAt(document, path string) []string {
	found := []json.RawMessage{json.RawMessage(strings.TrimPrefix(document, "\ufeff"))}
	for name := range strings.SplitSeq(path, ".") {
		var next []json.RawMessage
		for _, object := range found {
			for _, value := range members(object, name) {
				var list []json.RawMessage
				if value[0] != '[' || json.Unmarshal(value, &list) != nil {
					list = []json.RawMessage{value}
				}
				next = append(next, list...)
			}
		}
		found = next
	}
	values := make([]string, len(found))
	for i, value := range found {
		if json.Unmarshal(value, &values[i]) != nil {
			values[i] = string(value)
		}
	}
	return values
}

// members returns every value that a JSON object gives name. Parsers disagree on
// which of two duplicates counts, on letter case, and on whether user_email is
// userEmail, so all of them are judged.
func members(object []byte, name string) []json.RawMessage {
	d := json.NewDecoder(bytes.NewReader(object))
	if open, err := d.Token(); err != nil || open != json.Delim('{') {
		return nil
	}
	var found []json.RawMessage
	for d.More() {
		var value json.RawMessage
		token, err := d.Token()
		if err != nil || d.Decode(&value) != nil {
			break
		}
		if key, _ := token.(string); strings.EqualFold(strings.ReplaceAll(key, "_", ""), name) {
			found = append(found, value)
		}
	}
	return found
}
