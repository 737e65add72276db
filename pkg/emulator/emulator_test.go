package emulator

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator/internal/routes"
	"gridauth/pkg/emulator/internal/seed"
	"gridauth/pkg/walletkey"
)

const (
	privacyPath = "/internal-accounts/" + AccountID
	privacyOn   = `{"privateEnabled":true}`
)

func TestErrorShapesAndBasicAuth(t *testing.T) {
	for shape, want := range map[ErrorShape]string{
		Described: `{"status":401,"code":"UNAUTHORIZED","message":"invalid API credentials"}`,
		Live:      `{"code":"UNAUTHORIZED","reason":"invalid API credentials"}`,
		BothShapes: `{"status":401,"code":"UNAUTHORIZED","message":"invalid API credentials",` +
			`"reason":"invalid API credentials"}`,
	} {
		r := newRig(t, Config{ErrorShape: shape})
		r.want(r.send("GET", "/customers", "", "Authorization", "Basic ZW11bGF0b3I6d3Jvbmc="), 401, want)
	}
}

func TestUnknownAccountListsAreEmpty(t *testing.T) {
	r := newRig(t, Config{})
	for _, list := range []string{"/auth/credentials", "/auth/sessions"} {
		r.want(r.send("GET", list+"?accountId=InternalAccount:11111111-1111-4111-8111-111111111111", ""), 200, `{"data":[]}`)
		r.want(r.send("GET", list+"?accountId=11111111-1111-4111-8111-111111111111", ""), 400, "INVALID_INPUT")
	}
}

func TestCodes(t *testing.T) {
	bothProtocols(t, func(r rig) {
		wrong, _ := r.proof("123456")
		for range maxFailures {
			r.want(r.send("POST", r.verifyPath(), wrong), 401, "Invalid OTP code")
		}
		r.want(r.send("POST", r.verifyPath(), wrong), 429, "RATE_LIMITED")
		r.advance(failureWindow)
		r.login()
		r.want(r.send("POST", r.verifyPath(), wrong), 401, "has been used")
		late, _ := r.proof(OTP)
		r.advance(codeLife)
		r.want(r.send("POST", r.verifyPath(), late), 401, "expired")
	})
}

func TestEachProtocolRefusesTheOther(t *testing.T) {
	may, august := newRig(t, Config{Protocol: May2026}), newRig(t, Config{})
	plain, _ := may.proof(OTP)
	sealed, key := august.proof(OTP)
	may.want(may.send("POST", may.verifyPath(), sealed), 400, "INVALID_INPUT")
	august.want(august.send("POST", august.verifyPath(), plain), 400, "encryptedOtpBundle")
	session, _ := may.login()
	may.want(may.send("POST", "/auth/sessions/"+session+"/refresh", `{"clientPublicKey":"`+key.Public().Compressed()+`"}`),
		400, "uncompressed")
	may.want(may.send("POST", "/auth/credentials", `{"type":"SMS_OTP","accountId":"`+AccountID+`"}`), 400, "INVALID_INPUT")
}

func TestSealedCodeIsBoundToItsTargetAndKey(t *testing.T) {
	r := newRig(t, Config{})
	old, _ := r.proof(OTP)
	body, _ := r.proof(OTP)
	r.want(r.send("POST", r.verifyPath(), old), 401, "latest challenge")
	r.want(r.signed(must(walletkey.Generate()), "POST", r.verifyPath(), body), 401, "WALLET_SIGNATURE_INVALID")
}

func TestSignedRetryIsStrict(t *testing.T) {
	bothProtocols(t, func(r rig) {
		session, key := r.login()
		c := r.send("PATCH", privacyPath, privacyOn)
		good := stamped(key, c)
		retry := func(code string, headers ...string) {
			r.Helper()
			r.want(r.send("PATCH", privacyPath, privacyOn, headers...), 401, code)
		}
		retry("REQUEST_ID_MISSING", good[:2]...)
		retry("WALLET_SIGNATURE_MISSING", good[2:]...)
		retry("WALLET_SIGNATURE_MALFORMED", good[0], sandboxSignature, good[2], good[3])
		retry("WALLET_SIGNATURE_INVALID", stamped(must(walletkey.Generate()), c)...)
		retry("WALLET_SIGNATURE_INVALID",
			stamped(key, answer{PayloadToSign: c.PayloadToSign + "\n", RequestID: c.RequestID})...)
		retry("WALLET_SIGNATURE_INVALID", good[0], good[1], good[2], r.send("PATCH", privacyPath, privacyOn).RequestID)
		r.want(r.send("PATCH", privacyPath, `{"privateEnabled":false}`, good...), 401, "WALLET_SIGNATURE_BODY_MISMATCH")
		r.want(r.send("DELETE", "/auth/sessions/"+session, "", good...), 401, "WALLET_SIGNATURE_BODY_MISMATCH")
		r.want(r.send("PATCH", privacyPath, privacyOn, good...), 200, `"privateEnabled":true`)
		retry("has been used", good...)

		other := r.send("GET", "/customers/internal-accounts", "").Data[1].ID
		r.want(r.signed(key, "PATCH", "/internal-accounts/"+other, privacyOn), 401, "of this account")

		c = r.send("PATCH", privacyPath, privacyOn)
		r.advance(challengeLife)
		retry("expired", stamped(key, c)...)
		r.advance(sessionLife - challengeLife)
		r.want(r.signed(key, "PATCH", privacyPath, privacyOn), 401, "active session")
		r.want(r.send("DELETE", "/auth/sessions/"+session, ""), 404, "")
	})
}

func TestAccountRules(t *testing.T) {
	bothProtocols(t, func(r rig) {
		emailSession, emailKey := r.login()
		r.want(r.send("DELETE", "/auth/credentials/"+r.email, ""), 400, "at least one")
		r.want(r.send("POST", "/auth/credentials", `{"type":"EMAIL_OTP","accountId":"`+AccountID+`"}`),
			400, "EMAIL_OTP_CREDENTIAL_ALREADY_EXISTS")
		id := r.want(r.signed(emailKey, "POST", "/auth/credentials", addOAuth("")), 201, "").ID
		r.want(r.send("POST", "/auth/credentials", addOAuth("")), 400, "already")
		r.want(r.signed(emailKey, "DELETE", "/auth/credentials/"+r.email, ""), 401, "its own session")

		client := must(walletkey.Generate())
		sent := client.Public().Uncompressed()
		verify := func(extra string) answer {
			idToken := token(`,"nonce":"` + walletkey.Nonce(sent) + `"` + extra)
			body := fmt.Sprintf(`{"type":"OAUTH","clientPublicKey":%q,"oidcToken":%q}`, sent, idToken)
			return r.send("POST", "/auth/credentials/"+id+"/verify", body)
		}
		for extra, claim := range map[string]string{
			`,"sub":"john"`: "sub", `,"aud":["other"]`: "aud", `,"iss":"https://other.invalid"`: "iss", `,"exp":1`: "exp",
			fmt.Sprint(`,"iat":`, time.Now().Unix()-62):                        "iat",
			`,"nonce":"` + walletkey.Nonce(client.Public().Compressed()) + `"`: "nonce",
		} {
			r.want(verify(extra), 401, claim)
		}
		opened := r.want(verify(""), 200, "")
		oauthKey := must(client.OpenSessionKey(opened.EncryptedSessionSigningKey))

		r.want(r.signed(emailKey, "POST", "/auth/sessions/"+opened.ID+"/refresh", `{"clientPublicKey":"`+sent+`"}`),
			401, "own key")
		r.want(r.signed(oauthKey, "DELETE", "/auth/credentials/"+r.email, ""), 204, "")
		sessions := r.send("GET", "/auth/sessions?accountId="+AccountID, "")
		if len(sessions.Data) != 1 || strings.Contains(sessions.raw, emailSession) {
			r.Errorf("after the revoke, the sessions are %s", sessions.raw)
		}
	})
}

func TestContactChange(t *testing.T) {
	r := newRig(t, Config{Accounts: 2})
	_, key := r.login()
	path := "/customers/" + r.send("GET", "/customers", "").Data[0].ID
	update := func(fields string) string { return `{"customerType":"INDIVIDUAL",` + fields + `}` }
	r.want(r.send("PATCH", path, `{"email":"a@example.com"}`), 400, "customerType")
	r.want(r.send("PATCH", path, update(`"email":"a@example.com","phoneNumber":"+15550100"`)), 400, "separate calls")
	r.want(r.send("PATCH", path, update(`"email":"Customer2@example.com"`)), 409, "EMAIL_OTP_EMAIL_ALREADY_EXISTS")
	r.want(r.send("PATCH", path, update(`"phoneNumber":"+15550100"`)), 200, "+15550100")
	r.want(r.signed(key, "PATCH", path, update(`"email":"a@example.com"`)), 200, "a@example.com")
	r.want(r.send("GET", "/auth/credentials?accountId="+AccountID, ""), 200, `"nickname":"a@example.com"`)
}

// FuzzRequest checks that no body panics a route or makes it fail.
func FuzzRequest(f *testing.F) {
	f.Add(uint8(1), addOAuth(""))
	f.Add(uint8(1), `{"type":"PASSKEY","accountId":"`+AccountID+`","nickname":"n","challenge":"AA",`+
		`"attestation":{"credentialId":"AA","clientDataJson":"e30","attestationObject":"oA"}}`)
	f.Add(uint8(4), `{"type":"EMAIL_OTP","encryptedOtpBundle":"{}"}`)
	f.Add(uint8(18), `{"customerType":"INDIVIDUAL","email":"a@example.com"}`)
	f.Add(uint8(128+1), `{"type":"EVM_WALLET","accountId":"`+AccountID+`","address":"0x00"}`)
	f.Add(uint8(128+30),
		`{"source":{"accountId":"`+AccountID+`"},"lockedCurrencySide":"RECEIVING","lockedCurrencyAmount":1}`)
	f.Fuzz(func(t *testing.T, n uint8, body string) {
		protocols := []Protocol{May2026, August2026, December2026}
		r := newRig(t, Config{Protocol: protocols[int(n)/64%3]})
		r.send("POST", "/auth/credentials/"+r.email+"/challenge", "")
		table := routes.Table()
		route := table[int(n)%64%len(table)]
		for _, id := range []string{r.email, AccountID, seed.GeneratedID("Customer", 0)} {
			if a := r.send(route.Method, strings.Replace(route.Pattern, "*", id, 1), body); a.status >= 500 {
				t.Errorf("%s %s: %s", route.Method, route.Pattern, a.raw)
			}
		}
	})
}

func TestAFieldOfTheWrongTypeIsRefused(t *testing.T) {
	const customer = `{"customerType":"INDIVIDUAL","email":"a@example.com",`
	const source = `{"source":{"accountId":"` + AccountID + `"`
	bothProtocols(t, func(r rig) {
		for _, test := range []struct{ path, body, field string }{
			{"/quotes", source + `},"lockedCurrencyAmount":"1000"}`, "lockedCurrencyAmount"},
			{"/quotes", source + `},"destination":"a bank"}`, "destination"},
			{"/quotes", source + `,"sourceType":1}}`, "source.sourceType"},
			{"/customers", customer + `"currencies":[{"code":"USD"}]}`, "currencies"},
			{"/customers", customer + `"fullName":1}`, "fullName"},
		} {
			r.want(r.send("POST", test.path, test.body), 400, test.field)
		}
	})
}
