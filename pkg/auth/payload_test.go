package auth

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"gridauth/pkg/walletkey"
)

func TestInspect(t *testing.T) {
	ours, theirs := must(walletkey.Generate()).Public(), must(walletkey.Generate()).Public()
	typed := func(name string) string { return `{"type":"ACTIVITY_TYPE_` + name + `"}` }
	targeted := func(name, key string) string {
		return `{"parameters":{"targetPublicKey":"` + key + `"},"type":"ACTIVITY_TYPE_` + name + `"}`
	}
	none := walletkey.PublicKey{}
	for _, test := range []struct {
		payload string
		allowed activity
		fresh   walletkey.PublicKey
		passes  bool
	}{
		{typed("DELETE_API_KEYS"), "", none, true},
		{typed("SOMETHING_NEW"), "", none, true},
		{"eyJhbGciOiJFUzI1NiJ9.e30.c2ln", openSession, ours, true},
		{`["ACTIVITY_TYPE_EXPORT_WALLET"]`, "", none, true},
		{typed("SIGN_RAW_PAYLOAD_V2"), signRawPayload, none, true},
		{typed("CREATE_AUTHENTICATORS_V2"), addPasskey, none, true},
		{targeted("EXPORT_WALLET", ours.Uncompressed()), exportWallet, ours, true},
		{targeted("CREATE_READ_WRITE_SESSION_V2", strings.ToUpper(ours.Compressed())), openSession, ours, true},

		{typed("EXPORT_WALLET"), "", none, false},
		{typed("EXPORT_WALLET_ACCOUNT"), "", none, false},
		{typed("SIGN_TRANSACTION_V2"), signRawPayload, none, false},
		{typed("SIGN_RAW_PAYLOAD_V3"), "", none, false},
		{typed("CREATE_AUTHENTICATORS_V2"), addOAuth, none, false},
		{typed("CREATE_OAUTH_PROVIDERS"), addPasskey, none, false},
		{targeted("CREATE_READ_WRITE_SESSION_V2", ours.Compressed()), exportWallet, ours, false},
		{targeted("EXPORT_WALLET", theirs.Uncompressed()), exportWallet, ours, false},
		{targeted("SOMETHING_NEW", theirs.Compressed()), openSession, ours, false},
		{typed("EXPORT_WALLET"), exportWallet, ours, false},

		// Ways to show one parser one thing, and another another.
		{`{"type":"ACTIVITY_TYPE_EXPORT_WALLET","type":"ACTIVITY_TYPE_DELETE_API_KEYS"}`, "", none, false},
		{`{"type":"ACTIVITY_TYPE_EXPORT_WALLET","Type":"x","parameters":7}`, "", none, false},
		{`{"\u0074ype":"ACTIVITY_TYPE_\u0045XPORT_WALLET"} trailing`, "", none, false},
		{`{"type":"ACTIVITY_TYPE_EXPORT_WALLET","parameters":{"targetPublicKey":"` + theirs.Compressed() + `","targetPublicKey":"` + ours.Compressed() + `"}}`, exportWallet, ours, false},
	} {
		if err := inspect(test.payload, test.allowed, test.fresh); (err == nil) != test.passes || err != nil && !errors.Is(err, ErrUnexpectedPayload) {
			t.Errorf("%s, allowing %q: got %v", test.payload, test.allowed, err)
		}
	}
}

// FuzzInspect holds inspect to encoding/json: what that reads as an export or a spend never passes.
func FuzzInspect(f *testing.F) {
	f.Add(`{"parameters":{"targetPublicKey":"02"},"type":"ACTIVITY_TYPE_EXPORT_WALLET"}`)
	f.Add(` {"TYPE":"ACTIVITY_TYPE_SIGN_TRANSACTION_V2","x":[1e999,{}]}`)
	f.Fuzz(func(t *testing.T, payload string) {
		var parsed struct{ Type string }
		_ = json.Unmarshal([]byte(payload), &parsed)
		grave := strings.HasPrefix(parsed.Type, "ACTIVITY_TYPE_EXPORT_WALLET") || strings.HasPrefix(parsed.Type, "ACTIVITY_TYPE_SIGN_TRANSACTION")
		if _, effect := Describe(payload); grave && (effect == "" || inspect(payload, "", walletkey.PublicKey{}) == nil) {
			t.Errorf("%q passes", payload)
		}
	})
}
