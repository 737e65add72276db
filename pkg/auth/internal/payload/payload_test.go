package payload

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

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func typed(name string) string { return `{"type":"ACTIVITY_TYPE_` + name + `"}` }

func with(name, parameters string) string {
	return `{"extra":{"publicKey":"x"},"parameters":{"extra":1,` + parameters + `},"type":"ACTIVITY_TYPE_` + name + `"}`
}

// finding is what Check makes of a payload: signed, refused, or the unknown type.
func finding(payload string, e Expectation, allowed ...string) string {
	v := Check(payload, e, allowed)
	switch {
	case errors.Is(v.Err, ErrUnexpected):
		return "refused"
	case v.Err != nil:
		return v.Err.Error()
	case v.Unknown != "":
		return strings.TrimPrefix(v.Unknown, "ACTIVITY_TYPE_")
	}
	return "signed"
}

// A row is one command's expectation, with the types that it signs.
type row struct {
	expect  Expectation
	own     string
	guessed bool
}

func rows() map[string]row {
	const users = "CREATE_USERS CREATE_USERS_V2 CREATE_USERS_V3 CREATE_USERS_V4"
	const policies = "CREATE_POLICIES CREATE_POLICY CREATE_POLICY_V2 CREATE_POLICY_V3"
	const spends = "ETH_SEND_TRANSACTION ETH_SEND_TRANSACTION_V2 SIGN_RAW_PAYLOAD SIGN_RAW_PAYLOADS " +
		"SIGN_RAW_PAYLOAD_V2 SIGN_TRANSACTION SIGN_TRANSACTION_V2 SOL_SEND_TRANSACTION SOL_SEND_TRANSACTION_V2 " +
		"SPARK_PREPARE_TRANSFER SPARK_SIGN_FROST"
	const sessions = "CREATE_READ_WRITE_SESSION CREATE_READ_WRITE_SESSION_V2 STAMP_LOGIN"
	var (
		key    walletkey.PublicKey
		wallet evm.Address
		admin  grid.NewCredential
	)
	return map[string]row{
		"login by code":  {LoginByCode(key), "", false},
		"open session":   {OpenSession(key), sessions, false},
		"end session":    {EndSession(), "DELETE_API_KEYS", false},
		"add passkey":    {AddPasskey(grid.Attestation{}), "CREATE_AUTHENTICATORS CREATE_AUTHENTICATORS_V2", false},
		"add OAuth":      {AddOAuth(""), "CREATE_OAUTH_PROVIDERS CREATE_OAUTH_PROVIDERS_V2", false},
		"add wallet":     {AddWallet(wallet), "CREATE_API_KEYS CREATE_API_KEYS_V2", true},
		"create admin":   {CreateAdmin(admin, wallet), users, true},
		"empower admin":  {EmpowerAdmin(admin, wallet), policies + " " + users, true},
		"remove admin":   {RemoveAdmin(), "DELETE_POLICIES DELETE_POLICY DELETE_USERS", true},
		"spend":          {Spend(), spends, false},
		"set email":      {SetEmail(""), "UPDATE_USER_EMAIL", false},
		"set phone":      {SetPhone(""), "UPDATE_USER_PHONE_NUMBER", false},
		"revoke passkey": {Revoke(grid.Passkey), "DELETE_AUTHENTICATORS", false},
		"revoke OAuth":   {Revoke(grid.OAuth), "DELETE_OAUTH_PROVIDERS", true},
		"revoke wallet":  {Revoke(grid.EVMWallet), "DELETE_API_KEYS", true},
		"revoke email":   {Revoke(grid.EmailOTP), "UPDATE_USER_EMAIL", true},
		"revoke SMS":     {Revoke(grid.SMSOTP), "UPDATE_USER_PHONE_NUMBER", true},
		"revoke other":   {Revoke("NEW"), "DELETE_API_KEYS DELETE_AUTHENTICATORS DELETE_OAUTH_PROVIDERS", true},
		"provision":      {Provision(), "CREATE_WALLET_ACCOUNTS", true},
		"export":         {Export(key), "EXPORT_WALLET", false},
		"privacy":        {SetPrivacy(), "SIGN_RAW_PAYLOAD SIGN_RAW_PAYLOAD_V2", true},
	}
}

// TestEveryActivityAgainstEveryRow walks Turnkey's whole list, with and without --allow-activity.
func TestEveryActivityAgainstEveryRow(t *testing.T) {
	list := string(must(os.ReadFile("testdata/activity-types.txt")))
	names := regexp.MustCompile(`(?m)^ACTIVITY_TYPE_(\w+)`).FindAllStringSubmatch(list, -1)
	if len(names) < 150 {
		t.Fatalf("only %d names were read", len(names))
	}
	grave := regexp.MustCompile(
		`^(EXPORT_|SIGN_|APPROVE_|EXECUTE_|CLAIM_|EARN_(DEPOSIT|WITHDRAW|CLAIM))|_SEND_|_SWAP_|_TRANSFER|SIGN_FROST`,
	)
	for command, r := range rows() {
		r.expect.rules = nil // only the type is tested here
		var signed []string
		for _, name := range names {
			got := finding(typed(name[1]), r.expect)
			if got == "signed" {
				signed = append(signed, name[1])
				continue
			}
			if got != "refused" || !parseActivity(name[0]).known() {
				t.Errorf("%s is not among the known types", name[0])
			}
			mayAllow := r.guessed && !grave.MatchString(name[1])
			allowed := finding(typed(name[1]), r.expect, name[0]) == "signed"
			hinted := Check(typed(name[1]), r.expect, nil).Allowable == name[0]
			if allowed != mayAllow || hinted != mayAllow {
				t.Errorf("%s, %s: the flag admits it: %v; it is hinted: %v", command, name[1], allowed, hinted)
			}
		}
		if got := strings.Join(signed, " "); got != r.own {
			t.Errorf("%s signs %s", command, got)
		}
	}
}

func TestCheck(t *testing.T) {
	key := must(walletkey.Generate()).Public()
	ours, theirs := key.Compressed(), must(walletkey.Generate()).Public().Compressed()
	var (
		code    = LoginByCode(key)
		refresh = OpenSession(key)
		export  = Export(key)
		logout  = EndSession()
		revoke  = Revoke(grid.EmailOTP)
		email   = SetEmail("kim@example.com")
		oauth   = AddOAuth("a.b.c")
		passkey = AddPasskey(grid.Attestation{CredentialID: "a-Q", AttestationObject: "b2Jq"})
	)
	login := func(more string) string { return with("STAMP_LOGIN", `"publicKey":"`+ours+`",`+more) }
	deleting := func(ids string) string { return with("DELETE_AUTHENTICATORS", `"authenticatorIds":`+ids) }
	const walletKey = "024e3b81af9c2234cad09d679ce6035ed1392347ce64ce405f5dcd36228a25de6e"
	const ourWallet = `{"publicKey":"` + walletKey + `"}`
	wallet := AddWallet(must(evm.ParsePublicKey(walletKey)).Address())
	admin := CreateAdmin(grid.NewCredential{Contact: grid.Contact{Email: "lee@example.com"}}, evm.Address{})
	const ourPasskey = `{"attestation":{"credentialId":"a+Q=","attestationObject":"b2Jq"}}`
	for _, test := range []struct {
		payload string
		expect  Expectation
		want    string
		allowed []string
	}{
		// The new key, in each of its spellings.
		{payload: `{"login":{"publicKey":"` + ours + `"},"type":"USAGE_TYPE_LOGIN"}`, expect: code, want: "signed"},
		{payload: `{"login":{"publicKey":"` + theirs + `"},"type":"USAGE_TYPE_LOGIN"}`, expect: code, want: "refused"},
		{payload: `{"login":{"publicKey":"` + ours + `"},"type":"USAGE_TYPE_LOGIN"}`, expect: logout, want: "refused"},
		{payload: with("STAMP_LOGIN", `"publicKey":"`+ours+`"`), expect: refresh, want: "signed"},
		{payload: with("STAMP_LOGIN", `"publicKey":"`+theirs+`"`), expect: refresh, want: "refused"},
		{
			payload: with("STAMP_LOGIN", `"publicKey":"`+theirs+`","targetPublicKey":"`+ours+`"`),
			expect:  refresh,
			want:    "refused",
		},
		{
			payload: with("CREATE_READ_WRITE_SESSION_V2", `"targetPublicKey":"`+strings.ToUpper(ours)+`"`),
			expect:  refresh,
			want:    "signed",
		},
		{payload: with("CREATE_READ_WRITE_SESSION_V2", `"targetPublicKey":"`+ours+`"`), expect: export, want: "refused"},
		{payload: with("EXPORT_WALLET", `"targetPublicKey":"`+key.Uncompressed()+`"`), expect: export, want: "signed"},
		{payload: with("EXPORT_WALLET", `"targetPublicKey":"`+theirs+`"`), expect: export, want: "refused"},
		{payload: typed("EXPORT_WALLET"), expect: export, want: "refused"},

		// A new session ends no other, and lasts a year at most.
		{payload: login(`"invalidateExisting":false,"expirationSeconds":"31536000"`), expect: refresh, want: "signed"},
		{payload: login(`"invalidateExisting":null,"expirationSeconds":900`), expect: refresh, want: "signed"},
		{payload: login(`"invalidateExisting":true`), expect: refresh, want: "refused"},
		{payload: login(`"invalidate_existing":"true"`), expect: refresh, want: "refused"},
		{payload: login(`"expirationSeconds":"31536001"`), expect: refresh, want: "refused"},
		{payload: login(`"expirationSeconds":1e9`), expect: refresh, want: "refused"},
		{payload: login(`"expirationSeconds":"-1"`), expect: refresh, want: "refused"},
		{payload: login(`"expirationSeconds":"for ever"`), expect: refresh, want: "refused"},
		{
			payload: `{"login":{"publicKey":"` + ours + `","invalidateExisting":true},"type":"USAGE_TYPE_LOGIN"}`,
			expect:  code, want: "refused",
		},

		// A revoke fits its target, and no flag excuses a parameter.
		{payload: deleting(`["a"]`), expect: Revoke(grid.Passkey), want: "signed"},
		{payload: deleting(`["a","b"]`), expect: Revoke(grid.Passkey), want: "refused"},
		{payload: deleting(`["a"],"authenticator_ids":["b"]`), expect: Revoke(grid.Passkey), want: "refused"},
		{payload: with("UPDATE_USER_EMAIL", `"userEmail":""`), expect: Revoke(grid.Passkey), want: "refused"},
		{payload: with("UPDATE_USER", `"userEmail":""`), expect: revoke, want: "signed", allowed: []string{"UPDATE_USER"}},
		{payload: with("UPDATE_USER", `"userEmail":"x"`), expect: revoke, want: "refused", allowed: []string{"UPDATE_USER"}},
		{payload: typed("EXPORT_EVERYTHING"), expect: revoke, want: "refused", allowed: []string{"EXPORT_EVERYTHING"}},
		{payload: typed("EXPORT_WALLET_V2"), expect: Spend(), want: "refused", allowed: []string{"EXPORT_WALLET_V2"}},
		{payload: typed("SEND_ANYTHING"), expect: Spend(), want: "signed", allowed: []string{"SEND_ANYTHING"}},

		// The attestation, the token and the address.
		{payload: with("CREATE_AUTHENTICATORS_V2", `"authenticators":[`+ourPasskey+`]`), expect: passkey, want: "signed"},
		{
			payload: with("CREATE_AUTHENTICATORS_V2", `"authenticators":[`+ourPasskey+`,{"attestation":{"credentialId":"eA"}}]`),
			expect:  passkey,
			want:    "refused",
		},
		{
			payload: with("CREATE_AUTHENTICATORS_V2",
				`"authenticators":[{"attestation":{"credentialId":"a-Q","attestationObject":"eA"}}]`),
			expect: passkey,
			want:   "refused",
		},
		{
			payload: with("CREATE_OAUTH_PROVIDERS", `"oauthProviders":[{"oidcToken":"a.b.c","providerName":"n"}]`),
			expect:  oauth,
			want:    "signed",
		},
		{
			payload: with("CREATE_OAUTH_PROVIDERS", `"oauthProviders":[{"oidcToken":"a.b.c"},{"oidcToken":"x.y.z"}]`),
			expect:  oauth,
			want:    "refused",
		},
		{
			payload: with("CREATE_OAUTH_PROVIDERS_V2", `"oauthProviders":[{"oidcToken":"a.b.c"},{"oidcClaims":{"sub":"x"}}]`),
			expect:  oauth,
			want:    "refused",
		},
		{payload: with("UPDATE_USER_EMAIL", `"userEmail":"Kim@example.com"`), expect: email, want: "signed"},
		{payload: with("UPDATE_USER_EMAIL", `"userEmail":"\u212aim@example.com"`), expect: email, want: "refused"},
		{payload: with("UPDATE_USER_EMAIL", `"userEmail":""`), expect: email, want: "refused"},
		{payload: typed("UPDATE_USER_EMAIL"), expect: email, want: "refused"},
		{payload: with("UPDATE_USER_EMAIL", `"userEmail":""`), expect: revoke, want: "signed"},
		{payload: with("UPDATE_USER_EMAIL", `"userEmail":"kim@example.com"`), expect: revoke, want: "refused"},
		{payload: with("UPDATE_USER_PHONE_NUMBER", `"userPhoneNumber":"+15550100"`), expect: revoke, want: "refused"},

		// An EVM wallet, and an administrator.
		{payload: with("CREATE_API_KEYS_V2", `"apiKeys":[`+ourWallet+`]`), expect: wallet, want: "signed"},
		{
			payload: with("CREATE_API_KEYS_V2", `"apiKeys":[`+ourWallet+`,{"publicKey":"`+theirs+`"}]`),
			expect:  wallet,
			want:    "refused",
		},
		{
			payload: with("CREATE_USERS_V3",
				`"users":[{"userEmail":"lee@example.com","apiKeys":[],"authenticators":[],"oauthProviders":[]}]`),
			expect: admin,
			want:   "signed",
		},
		{
			payload: with("CREATE_USERS_V3", `"users":[{"userEmail":"lee@example.com"},{"userEmail":"max@example.com"}]`),
			expect:  admin,
			want:    "refused",
		},
		{
			payload: with("CREATE_USERS_V3", `"users":[{"userEmail":"lee@example.com","apiKeys":[`+ourWallet+`]}]`),
			expect:  admin,
			want:    "refused",
		},
		{payload: with("CREATE_USERS_V3", `"users":[{"authenticators":[`+ourPasskey+`]}]`), expect: admin, want: "refused"},
		{
			payload: with("CREATE_USERS_V3", `"users":[{"oauthProviders":[{"oidcToken":"a.b.c"}]}]`),
			expect:  admin,
			want:    "refused",
		},

		// What we have never heard of.
		{payload: typed("SOMETHING_NEW"), expect: logout, want: "SOMETHING_NEW"},
		{payload: typed("SOMETHING_NEW"), expect: logout, want: "signed", allowed: []string{"x", "something_new"}},
		{payload: typed("SOMETHING_NEW_V2"), expect: logout, want: "SOMETHING_NEW_V2", allowed: []string{"SOMETHING_NEW"}},
		{
			payload: with("SOMETHING_NEW", `"publicKey":"`+theirs+`"`),
			expect:  refresh,
			want:    "refused",
			allowed: []string{"SOMETHING_NEW"},
		},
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
		{
			payload: `{"type":"ACTIVITY_TYPE_EXPORT_WALLET","type":"ACTIVITY_TYPE_DELETE_API_KEYS"}`,
			expect:  logout,
			want:    "refused",
		},
		{payload: `{"type":"ACTIVITY_TYPE_EXPORT_WALLET","Type":"x","parameters":7}`, expect: logout, want: "refused"},
		{payload: `{"\u0074ype":"ACTIVITY_TYPE_\u0045XPORT_WALLET"} trailing`, expect: code, want: "refused"},
		{
			payload: with("EXPORT_WALLET", `"targetPublicKey":"`+theirs+`","targetPublicKey":"`+ours+`"`),
			expect:  export,
			want:    "refused",
		},
		{payload: with("UPDATE_USER_EMAIL", `"user_email":"thief@example.com"`), expect: revoke, want: "refused"},
	} {
		if got := finding(test.payload, test.expect, test.allowed...); got != test.want {
			t.Errorf("%s, for %s: got %s, want %s", test.payload, test.expect.families, got, test.want)
		}
	}
}

// FuzzCheck holds Check to encoding/json: revoking a wallet signs only what that reads as deleting a key.
func FuzzCheck(f *testing.F) {
	f.Add(`{"parameters":{"targetPublicKey":"02"},"type":"ACTIVITY_TYPE_EXPORT_WALLET"}`)
	f.Add(` {"TYPE":"ACTIVITY_TYPE_SIGN_TRANSACTION_V2","x":[1e999,{}]}`)
	f.Add(`{"type":"ACTIVITY_TYPE_DELETE_API_KEYS","parameters":[{"userEmail":[]}]}`)
	f.Fuzz(func(t *testing.T, payload string) {
		var parsed struct{ Type string }
		_ = json.Unmarshal([]byte(payload), &parsed)
		grave := strings.HasPrefix(parsed.Type+"_", "ACTIVITY_TYPE_EXPORT_WALLET_") ||
			strings.HasPrefix(parsed.Type, "ACTIVITY_TYPE_SIGN_")
		_, effect := Describe(payload)
		signed := finding(payload, Revoke(grid.EVMWallet)) == "signed"
		if grave && effect == "" ||
			signed && parsed.Type != "" && !strings.Contains(strings.ToUpper(parsed.Type), "DELETE_API_KEYS") {
			t.Errorf("%q passes", payload)
		}
	})
}
