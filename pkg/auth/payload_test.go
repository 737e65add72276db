package auth

import (
	"encoding/json"
	"errors"
	"os"
	"regexp"
	"strings"
	"testing"

	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/walletkey"
)

func typed(name string) string { return `{"type":"ACTIVITY_TYPE_` + name + `"}` }

func with(name, parameters string) string {
	return `{"extra":{"publicKey":"x"},"parameters":{"extra":1,` + parameters + `},"type":"ACTIVITY_TYPE_` + name + `"}`
}

// verdict is what inspect makes of a payload: signed, refused, or the unknown type.
func verdict(payload string, e expectation, allowed ...string) string {
	switch unknown, err := inspect(payload, e, allowed); {
	case errors.Is(err, ErrUnexpectedPayload):
		return "refused"
	case err != nil:
		return err.Error()
	case unknown != nil:
		return strings.TrimPrefix(unknown.Type, "ACTIVITY_TYPE_")
	}
	return "signed"
}

// TestEveryActivityAgainstEveryPurpose walks Turnkey's whole list.
func TestEveryActivityAgainstEveryPurpose(t *testing.T) {
	own := map[purpose]string{
		toLogInByCode: "",
		toOpenSession: "CREATE_READ_WRITE_SESSION CREATE_READ_WRITE_SESSION_V2 STAMP_LOGIN",
		toEndSession:  "DELETE_API_KEYS",
		toAddPasskey:  "CREATE_AUTHENTICATORS CREATE_AUTHENTICATORS_V2",
		toAddOAuth:    "CREATE_OAUTH_PROVIDERS CREATE_OAUTH_PROVIDERS_V2",
		toAddWallet:   "CREATE_API_KEYS CREATE_API_KEYS_V2",
		toAddAdmin:    "CREATE_POLICIES CREATE_POLICY CREATE_POLICY_V2 CREATE_POLICY_V3 CREATE_USERS CREATE_USERS_V2 CREATE_USERS_V3 CREATE_USERS_V4 UPDATE_ROOT_QUORUM",
		toRemoveAdmin: "DELETE_POLICIES DELETE_POLICY DELETE_USERS UPDATE_ROOT_QUORUM",
		toSpend: "ETH_SEND_TRANSACTION ETH_SEND_TRANSACTION_V2 SIGN_RAW_PAYLOAD SIGN_RAW_PAYLOADS SIGN_RAW_PAYLOAD_V2 SIGN_TRANSACTION SIGN_TRANSACTION_V2 " +
			"SOL_SEND_TRANSACTION SOL_SEND_TRANSACTION_V2 SPARK_PREPARE_TRANSFER SPARK_SIGN_FROST",
		toSetEmail:         "UPDATE_USER_EMAIL",
		toSetPhone:         "UPDATE_USER_PHONE_NUMBER",
		toRevokeCredential: "DELETE_API_KEYS DELETE_AUTHENTICATORS DELETE_OAUTH_PROVIDERS UPDATE_USER_EMAIL UPDATE_USER_PHONE_NUMBER",
		toExport:           "EXPORT_WALLET",
		toSetPrivacy:       "SIGN_RAW_PAYLOAD SIGN_RAW_PAYLOAD_V2",
	}
	names := regexp.MustCompile(`(?m)^ACTIVITY_TYPE_(\w+)`).FindAllStringSubmatch(string(must(os.ReadFile("testdata/activity-types.txt"))), -1)
	if len(names) < 150 {
		t.Fatalf("only %d names were read", len(names))
	}
	for p, want := range own {
		var signed []string
		for _, name := range names {
			// Allowing a type that we know changes nothing.
			switch got := verdict(typed(name[1]), p.about(), name[0]); got {
			case "signed":
				signed = append(signed, name[1])
			case "refused":
			default:
				t.Errorf("%s is unknown", got)
			}
			if !parseActivity(name[0]).known() {
				t.Errorf("%s is not among the known types", name[0])
			}
		}
		if got := strings.Join(signed, " "); got != want {
			t.Errorf("a command for %s signs %s", p, got)
		}
	}
}

func TestInspect(t *testing.T) {
	key := must(walletkey.Generate()).Public()
	ours, theirs := key.Compressed(), must(walletkey.Generate()).Public().Compressed()
	var (
		code, refresh, export = toLogInByCode.about(newKey(key)), toOpenSession.about(newKey(key)), toExport.about(newKey(key))
		logout, revoke, email = toEndSession.about(), credentialRemoval(), emailChange("kim@example.com")
		oauth                 = toAddOAuth.about(newIdentity("a.b.c")...)
		passkey               = toAddPasskey.about(newPasskey("parameters.authenticators", grid.Attestation{CredentialID: "a-Q", AttestationObject: "b2Jq"})...)
	)
	const walletKey = "024e3b81af9c2234cad09d679ce6035ed1392347ce64ce405f5dcd36228a25de6e"
	const ourWallet = `{"publicKey":"` + walletKey + `"}`
	wallet := toAddWallet.about(newWallet("parameters.apiKeys", must(evm.ParsePublicKey(walletKey)).Address()))
	admin := adminAddition(grid.NewCredential{Contact: grid.Contact{Email: "lee@example.com"}}, evm.Address{})
	const ourPasskey = `{"attestation":{"credentialId":"a+Q=","attestationObject":"b2Jq"}}`
	for _, test := range []struct {
		payload string
		expect  expectation
		want    string
		allowed []string
	}{
		// The new key, in each of its spellings.
		{payload: `{"login":{"publicKey":"` + ours + `"},"type":"USAGE_TYPE_LOGIN"}`, expect: code, want: "signed"},
		{payload: `{"login":{"publicKey":"` + theirs + `"},"type":"USAGE_TYPE_LOGIN"}`, expect: code, want: "refused"},
		{payload: `{"login":{"publicKey":"` + ours + `"},"type":"USAGE_TYPE_LOGIN"}`, expect: logout, want: "refused"},
		{payload: with("STAMP_LOGIN", `"publicKey":"`+ours+`"`), expect: refresh, want: "signed"},
		{payload: with("STAMP_LOGIN", `"publicKey":"`+theirs+`"`), expect: refresh, want: "refused"},
		{payload: with("STAMP_LOGIN", `"publicKey":"`+theirs+`","targetPublicKey":"`+ours+`"`), expect: refresh, want: "refused"},
		{payload: with("CREATE_READ_WRITE_SESSION_V2", `"targetPublicKey":"`+strings.ToUpper(ours)+`"`), expect: refresh, want: "signed"},
		{payload: with("CREATE_READ_WRITE_SESSION_V2", `"targetPublicKey":"`+ours+`"`), expect: export, want: "refused"},
		{payload: with("EXPORT_WALLET", `"targetPublicKey":"`+key.Uncompressed()+`"`), expect: export, want: "signed"},
		{payload: with("EXPORT_WALLET", `"targetPublicKey":"`+theirs+`"`), expect: export, want: "refused"},
		{payload: typed("EXPORT_WALLET"), expect: export, want: "refused"},

		// The attestation, the token and the address.
		{payload: with("CREATE_AUTHENTICATORS_V2", `"authenticators":[`+ourPasskey+`]`), expect: passkey, want: "signed"},
		{payload: with("CREATE_AUTHENTICATORS_V2", `"authenticators":[`+ourPasskey+`,{"attestation":{"credentialId":"eA"}}]`), expect: passkey, want: "refused"},
		{payload: with("CREATE_AUTHENTICATORS_V2", `"authenticators":[{"attestation":{"credentialId":"a-Q","attestationObject":"eA"}}]`), expect: passkey, want: "refused"},
		{payload: with("CREATE_OAUTH_PROVIDERS", `"oauthProviders":[{"oidcToken":"a.b.c","providerName":"n"}]`), expect: oauth, want: "signed"},
		{payload: with("CREATE_OAUTH_PROVIDERS", `"oauthProviders":[{"oidcToken":"a.b.c"},{"oidcToken":"x.y.z"}]`), expect: oauth, want: "refused"},
		{payload: with("CREATE_OAUTH_PROVIDERS_V2", `"oauthProviders":[{"oidcToken":"a.b.c"},{"oidcClaims":{"sub":"x"}}]`), expect: oauth, want: "refused"},
		{payload: with("UPDATE_USER_EMAIL", `"userEmail":"Kim@example.com"`), expect: email, want: "signed"},
		{payload: with("UPDATE_USER_EMAIL", `"userEmail":"\u212aim@example.com"`), expect: email, want: "refused"},
		{payload: with("UPDATE_USER_EMAIL", `"userEmail":""`), expect: email, want: "refused"},
		{payload: typed("UPDATE_USER_EMAIL"), expect: email, want: "refused"},
		{payload: with("UPDATE_USER_EMAIL", `"userEmail":""`), expect: revoke, want: "signed"},
		{payload: with("UPDATE_USER_EMAIL", `"userEmail":"kim@example.com"`), expect: revoke, want: "refused"},
		{payload: with("UPDATE_USER_PHONE_NUMBER", `"userPhoneNumber":"+15550100"`), expect: revoke, want: "refused"},

		// An EVM wallet, and an administrator.
		{payload: with("CREATE_API_KEYS_V2", `"apiKeys":[`+ourWallet+`]`), expect: wallet, want: "signed"},
		{payload: with("CREATE_API_KEYS_V2", `"apiKeys":[`+ourWallet+`,{"publicKey":"`+theirs+`"}]`), expect: wallet, want: "refused"},
		{payload: with("CREATE_USERS_V3", `"users":[{"userEmail":"lee@example.com","apiKeys":[],"authenticators":[],"oauthProviders":[]}]`), expect: admin, want: "signed"},
		{payload: with("CREATE_USERS_V3", `"users":[{"userEmail":"lee@example.com"},{"userEmail":"max@example.com"}]`), expect: admin, want: "refused"},
		{payload: with("CREATE_USERS_V3", `"users":[{"userEmail":"lee@example.com","apiKeys":[`+ourWallet+`]}]`), expect: admin, want: "refused"},
		{payload: with("CREATE_USERS_V3", `"users":[{"authenticators":[`+ourPasskey+`]}]`), expect: admin, want: "refused"},
		{payload: with("CREATE_USERS_V3", `"users":[{"oauthProviders":[{"oidcToken":"a.b.c"}]}]`), expect: admin, want: "refused"},

		// What we have never heard of.
		{payload: typed("SOMETHING_NEW"), expect: logout, want: "SOMETHING_NEW"},
		{payload: typed("SOMETHING_NEW"), expect: logout, want: "signed", allowed: []string{"x", "something_new"}},
		{payload: typed("SOMETHING_NEW_V2"), expect: logout, want: "SOMETHING_NEW_V2", allowed: []string{"SOMETHING_NEW"}},
		{payload: with("SOMETHING_NEW", `"publicKey":"`+theirs+`"`), expect: refresh, want: "refused", allowed: []string{"SOMETHING_NEW"}},
		{payload: typed("DELETE_API_KEYS_V2"), expect: logout, want: "DELETE_API_KEYS_V2"},
		{payload: typed("DELETE_WALLETS_V9"), expect: logout, want: "refused"},
		{payload: typed("SIGN_RAW_PAYLOAD_V3"), expect: logout, want: "refused"},
		{payload: typed("EXPORT_EVERYTHING"), expect: logout, want: "refused"},
		{payload: "eyJhbGciOiJFUzI1NiJ9.e30.c2ln", expect: code, want: "signed"},
		{payload: "eyJhbGciOiJFUzI1NiJ9.e30.c2ln", expect: refresh, want: Unreadable},
		{payload: `["ACTIVITY_TYPE_EXPORT_WALLET"]`, expect: logout, want: Unreadable},
		{payload: `{"type":"ACTIVITY_TYPE_DELETE_API_KEYS",x}`, expect: logout, want: Unreadable},
		{payload: `{}`, expect: logout, want: "signed", allowed: []string{"unreadable"}},

		// Ways to show one parser one thing, and another another.
		{payload: `{"type":"ACTIVITY_TYPE_EXPORT_WALLET","type":"ACTIVITY_TYPE_DELETE_API_KEYS"}`, expect: logout, want: "refused"},
		{payload: `{"type":"ACTIVITY_TYPE_EXPORT_WALLET","Type":"x","parameters":7}`, expect: logout, want: "refused"},
		{payload: `{"\u0074ype":"ACTIVITY_TYPE_\u0045XPORT_WALLET"} trailing`, expect: code, want: "refused"},
		{payload: with("EXPORT_WALLET", `"targetPublicKey":"`+theirs+`","targetPublicKey":"`+ours+`"`), expect: export, want: "refused"},
		{payload: with("UPDATE_USER_EMAIL", `"user_email":"thief@example.com"`), expect: revoke, want: "refused"},
	} {
		if got := verdict(test.payload, test.expect, test.allowed...); got != test.want {
			t.Errorf("%s, for %s: got %s, want %s", test.payload, test.expect.purpose, got, test.want)
		}
	}
}

// TestGridsPasskeyExample holds the check to the example in Grid's description.
func TestGridsPasskeyExample(t *testing.T) {
	const key = "02f45f2a22c908b9ce09a7150e514afd24627c401c38a4afc164e1ea783adaaa31"
	challenge := grid.PasskeyChallenge{
		Challenge: "dd114e7a8361e0df9e3d46163f3ecdcc2b22cac0ebae2a95954bb21e6575d020",
		PayloadToSign: `{"organizationId":"5c1e8a3f-7b2d-4e9a-9c41-2f6d8b0a1e37","parameters":{"expirationSeconds":"900","publicKey":"` + key +
			`"},"timestampMs":"1775662500000","type":"ACTIVITY_TYPE_STAMP_LOGIN"}`,
	}
	got := verdict(challenge.PayloadToSign, toOpenSession.about(newKey(must(walletkey.ParsePublicKey(key)))))
	if err := standsForPayload(challenge); err != nil || got != "signed" {
		t.Error(got, err)
	}
	challenge.PayloadToSign += " "
	if err := standsForPayload(challenge); !errors.Is(err, ErrUnexpectedPayload) {
		t.Errorf("with another payload, got %v", err)
	}
}

// FuzzInspect holds inspect to encoding/json: a logout signs only what that reads as the end of a session.
func FuzzInspect(f *testing.F) {
	f.Add(`{"parameters":{"targetPublicKey":"02"},"type":"ACTIVITY_TYPE_EXPORT_WALLET"}`)
	f.Add(` {"TYPE":"ACTIVITY_TYPE_SIGN_TRANSACTION_V2","x":[1e999,{}]}`)
	f.Add(`{"type":"ACTIVITY_TYPE_DELETE_API_KEYS","parameters":[{"userEmail":[]}]}`)
	f.Fuzz(func(t *testing.T, payload string) {
		var parsed struct{ Type string }
		_ = json.Unmarshal([]byte(payload), &parsed)
		grave := strings.HasPrefix(parsed.Type+"_", "ACTIVITY_TYPE_EXPORT_WALLET_") || strings.HasPrefix(parsed.Type, "ACTIVITY_TYPE_SIGN_")
		_, effect := Describe(payload)
		signed := verdict(payload, toEndSession.about(credentialRemoval().subjects...)) == "signed"
		if grave && effect == "" || signed && parsed.Type != "" && !strings.Contains(strings.ToUpper(parsed.Type), "DELETE_API_KEYS") {
			t.Errorf("%q passes", payload)
		}
	})
}
