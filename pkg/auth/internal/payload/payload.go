// Package payload reads what Grid asks to have signed, and checks it.
//
// A payload is a Turnkey activity: a JSON object with a type and parameters. A
// stamp authorises whatever the payload says. So each command has an
// [Expectation], and [Check] holds the payload to it before anything is signed.
package payload

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
)

// Unreadable stands for the type of a payload that has none, or is not JSON.
const Unreadable = "UNREADABLE"

// ErrUnexpected reports a payload that cannot be shown to do what was asked for.
var ErrUnexpected = errors.New("refusing to sign")

// A Finding is what [Check] makes of a payload. The zero value lets it be signed.
type Finding struct {
	// Err, if set, refuses the payload. It wraps [ErrUnexpected].
	Err error
	// Allowable, with Err, is the type that the user could allow to get past it.
	Allowable string

	// Unknown, without Err, is a type that this release does not know, or
	// [Unreadable]. Someone must decide whether to sign it.
	Unknown string
	// MovesMoney reports that Unknown, by its name, exports or spends.
	MovesMoney bool
}

// Check holds a payload to what a command expects. allowed are the types that
// the user has named with --allow-activity.
func Check(payload string, e Expectation, allowed []string) Finding {
	var finding Finding
	hasOwnType := false
	types := valuesAt(payload, "type")
	for _, activityType := range types {
		v := e.checkType(activityType, allowed)
		if v.Err != nil && v.Allowable == "" {
			return v
		}
		finding = graver(finding, v)
		hasOwnType = hasOwnType || e.owns(parseActivity(activityType))
	}

	// No flag excuses a parameter, so these come before a type that could be allowed.
	for _, r := range e.rules {
		if !r.holds(payload, hasOwnType) {
			return Finding{Err: fmt.Errorf("%w Grid's payload: %s", ErrUnexpected, r.problem)}
		}
	}
	if finding != (Finding{}) {
		return finding
	}

	readable := len(types) > 0 && json.Valid([]byte(payload))
	if readable || e.mayBeUnreadable || isAllowed(parseActivity(Unreadable), allowed) {
		return Finding{}
	}
	return Finding{Unknown: Unreadable}
}

// checkType judges one type of a payload, which may name several.
func (e Expectation) checkType(activityType string, allowed []string) Finding {
	a := parseActivity(activityType)
	if e.owns(a) && a.known() {
		return Finding{}
	}
	mayAllow := e.mayAllow(a)
	if mayAllow && isAllowed(a, allowed) {
		return Finding{}
	}

	var problem string
	switch {
	case e.owns(a):
		// It is a newer version of the command's own activity.
	case a.effect() != "":
		problem = "would " + a.effect() + ", which this command does not do"
	case a.latestVersion() > 0:
		problem = "is not what this command does"
	}
	if problem == "" {
		return Finding{Unknown: activityType, MovesMoney: a.movesMoney()}
	}
	v := Finding{Err: fmt.Errorf("%w: Grid's payload (%.100s) %s", ErrUnexpected, activityType, problem)}
	if mayAllow && e.guessed {
		v.Allowable = activityType
	}
	return v
}

// mayAllow reports whether the user can have a type signed by naming it.
func (e Expectation) mayAllow(a activity) bool {
	if !e.owns(a) && ((a.exports() && !e.exports) || (a.spends() && !e.spends)) {
		return false
	}
	return e.guessed || !a.known()
}

func isAllowed(a activity, allowed []string) bool {
	return slices.ContainsFunc(allowed, func(activityType string) bool { return parseActivity(activityType) == a })
}

// graver returns the finding that stands, for a payload with two types.
func graver(first, second Finding) Finding {
	switch {
	case first.Err != nil:
		return first
	case second.Err != nil:
		return second
	case first.MovesMoney || second.Unknown == "":
		return first
	default:
		return second
	}
}

// Describe returns a payload's activity type, if it has one, and its effect,
// if that is to export, spend, add a credential or open a session.
func Describe(payload string) (activityType, effect string) {
	for _, activityType = range valuesAt(payload, "type") {
		effect = parseActivity(activityType).effect()
		if effect != "" {
			break
		}
	}
	return activityType, effect
}

// NamesKey reports whether a payload is JSON, and names a key for a session or an export.
func NamesKey(payload string) bool {
	return json.Valid([]byte(payload)) && len(valuesAt(payload, keyPaths()...)) > 0
}
