package auth

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"gridauth/pkg/walletkey"
)

// An activity is a family of Turnkey activity types that only the command meant
// for it may stamp. It is named by a prefix, so that new versions belong to it.
type activity string

const (
	exportWallet    activity = "EXPORT_"
	signTransaction activity = "SIGN_TRANSACTION"
	signRawPayload  activity = "SIGN_RAW_PAYLOAD"
	addPasskey      activity = "CREATE_AUTHENTICATORS"
	addOAuth        activity = "CREATE_OAUTH_PROVIDERS"
	openSession     activity = "CREATE_READ_WRITE_SESSION"
)

var effects = map[activity]string{
	exportWallet:    "export the wallet",
	signTransaction: "spend from the wallet",
	signRawPayload:  "sign with the wallet's key, which can spend from it",
	addPasskey:      "add a passkey",
	addOAuth:        "add an OAuth credential",
	openSession:     "open a session",
}

func activityOf(activityType string) (activity, bool) {
	name := strings.TrimPrefix(strings.ToUpper(strings.TrimSpace(activityType)), "ACTIVITY_TYPE_")
	for family := range effects {
		if strings.HasPrefix(name, string(family)) {
			return family, true
		}
	}
	return "", false
}

// Describe returns a payload's activity type, if it has one, and its effect,
// if that is to export, spend, add a credential or open a session.
func Describe(payload string) (activityType, effect string) {
	for _, t := range texts(values([]byte(payload), "type")) {
		if family, ok := activityOf(t); ok {
			return t, effects[family]
		}
		activityType = t
	}
	return activityType, ""
}

// inspect refuses a payload from a guarded family other than allowed, or one
// that hands its result to a key other than fresh. Grid's list of types is
// open, so anything else passes.
func inspect(payload string, allowed activity, fresh walletkey.PublicKey) error {
	needsTarget := false
	for _, t := range texts(values([]byte(payload), "type")) {
		family, guarded := activityOf(t)
		if guarded && family != allowed {
			return fmt.Errorf("%w: Grid's payload (%s) would %s, which this command does not do", ErrUnexpectedPayload, t, effects[family])
		}
		needsTarget = needsTarget || family == exportWallet || family == openSession
	}
	if fresh == (walletkey.PublicKey{}) {
		return nil
	}
	var targets []string
	for _, parameters := range values([]byte(payload), "parameters") {
		targets = append(targets, texts(values(parameters, "targetPublicKey"))...)
	}
	foreign := func(target string) bool {
		key, err := walletkey.ParsePublicKey(target)
		return err != nil || key != fresh
	}
	if slices.ContainsFunc(targets, foreign) || needsTarget && len(targets) == 0 {
		return fmt.Errorf("%w: the targetPublicKey in Grid's payload is not the key just made", ErrUnexpectedPayload)
	}
	return nil
}

// values returns every value that a JSON object gives name, in any letter case.
// Parsers disagree on which of two duplicates counts, so all of them are judged.
func values(object []byte, name string) []json.RawMessage {
	d := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(object, []byte("\ufeff"))))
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
		if key, _ := token.(string); strings.EqualFold(key, name) {
			found = append(found, value)
		}
	}
	return found
}

// texts decodes strings, and leaves any other value as it is written.
func texts(raw []json.RawMessage) []string {
	out := make([]string, len(raw))
	for i, value := range raw {
		if json.Unmarshal(value, &out[i]) != nil {
			out[i] = string(value)
		}
	}
	return out
}
