package emulator

import (
	"crypto/ecdh"
	"crypto/hpke"
	"crypto/sha256"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator/internal/routes"
	"gridauth/pkg/emulator/internal/seed"
	"gridauth/pkg/walletkey"
)

func december() Config { return Config{Protocol: Latest, Accounts: 2} }

func TestSessionsOutliveTheirCredential(t *testing.T) {
	bothStores(t, december(), func(r rig) {
		lost, lostKey := r.login()
		added := r.want(r.signed(lostKey, "POST", "/auth/credentials", addOAuth(`,"email":"token@example.com"`)),
			201, `"nickname":"dev@example.com"`)
		body, key := oauthLogin()
		r.want(r.send("POST", "/auth/credentials/"+added.ID+"/verify", body), 200, "")
		r.want(r.signed(key, "DELETE", "/auth/credentials/"+r.email, ""), 204, "")
		r.want(r.send("POST", "/auth/credentials/"+r.email+"/challenge", ""), 404, "")
		r.want(r.list("sessions", AccountID), 200, lost)

		r.want(r.send("PATCH", "/config", `{"embeddedWalletConfig":{"sessionLifetime":86400}}`), 200, `"otpLength":6`)
		next, path := must(walletkey.Generate()), "/auth/sessions/"+lost+"/refresh"
		c := r.want(r.send("POST", path, keyBody(next.Public().Compressed())), 202, "ACTIVITY_TYPE_STAMP_LOGIN")
		r.want(c, 202, `\"expirationSeconds\":\"86400\",\"publicKey\":\"`+next.Public().Compressed())
		r.want(r.send("POST", path, keyBody(next.Public().Compressed()), stamped(lostKey, c)...), 201, `"type":"EMAIL_OTP"`)
		r.advance(23 * time.Hour)
		r.want(r.signed(next, "PATCH", privacyPath, privacyOn), 200, "")
		r.count(r.list("sessions", AccountID), 1)
	})
}

func TestKeysAreCompressedInLowerCase(t *testing.T) {
	r := newRig(t, december())
	session, key := r.login()
	for _, bad := range []string{key.Public().Uncompressed(), strings.ToUpper(key.Public().Compressed())} {
		r.want(r.send("POST", "/auth/sessions/"+session+"/refresh", keyBody(bad)),
			400, `"details":{"errors":[{"field":"clientPublicKey"`)

		sent := r.send("POST", "/auth/credentials/"+r.email+"/challenge", "")
		target := must(must(walletkey.ParseEnvelope(sent.OTPEncryptionTargetBundle)).OTPTarget()).Bytes()
		recipient := must(hpke.DHKEM(ecdh.P256()).NewPublicKey(target))
		encapsulated, sender, _ := hpke.NewSender(recipient, hpke.HKDFSHA256(), hpke.AES256GCM(), []byte("turnkey_hpke"))
		plaintext := fmt.Appendf(nil, `{"otp_code":"000000","public_key":%q}`, bad)
		sealed := must(sender.Seal(slices.Concat(encapsulated, target), plaintext))
		bundle := fmt.Sprintf(`{"encappedPublic":"%x","ciphertext":"%x"}`, encapsulated, sealed)
		r.want(r.send("POST", r.verifyPath(), fmt.Sprintf(`{"type":"EMAIL_OTP","encryptedOtpBundle":%q}`, bundle)),
			400, "public_key")
	}
	r.want(r.signed(key, "POST", privacyPath+"/export", keyBody(key.Public().Uncompressed())),
		200, "encryptedWalletCredentials")

	body, key := r.proof(OTP)
	got := r.send("POST", r.verifyPath(), body).PayloadToSign
	if !strings.HasPrefix(got, `{"login":{"publicKey":"`+key.Public().Compressed()+`"},`) ||
		!strings.HasSuffix(got, `"type":"USAGE_TYPE_LOGIN"}`) {
		t.Errorf("the login's payload is %s", got)
	}
}

func newDevice() device {
	key := must(walletkey.Generate())
	return device{
		key: key, signer: key, id: "credential-id-16", rpID: "bank.invalid", origin: "https://app.bank.invalid",
		challenge: []byte("sixteen byte val"), registered: "sixteen byte val", flags: 1, ceremony: "webauthn.create",
	}
}

func TestPasskeyChallengeIsThePayloadsHash(t *testing.T) {
	r, d := newRig(t, december()), newDevice()
	_, key := r.login()
	path := "/auth/credentials/" + r.want(r.signed(key, "POST", "/auth/credentials", d.attestation()), 201, "").ID
	c := r.want(r.send("POST", path+"/challenge", keyBody(key.Public().Compressed())), 200, "STAMP_LOGIN")
	if c.Challenge != fmt.Sprintf("%x", sha256.Sum256([]byte(c.PayloadToSign))) {
		t.Errorf("got %s", c.raw)
	}
	// A login that is still settling has not used up its counter.
	r.fault("POST", path+"/verify", `"processing"`)
	d.ceremony, d.challenge, d.counter = "webauthn.get", []byte(c.Challenge), 1
	assertion := d.assertion()
	r.want(r.send("POST", path+"/verify", assertion, "Request-Id", c.RequestID), 200, "PROCESSING")
	r.want(r.send("POST", path+"/verify", assertion, "Request-Id", c.RequestID), 200, "Session:")
	r.want(r.list("sessions", AccountID), 200, `"credentialId":"`+b64([]byte(d.id)))
}

func TestSandboxLiterals(t *testing.T) {
	for hosted, want := range map[bool]struct {
		status int
		says   string
	}{true: {200, `"id"`}, false: {401, "--hosted-sandbox"}} {
		r := newRig(t, Config{HostedSandbox: hosted})
		_, key := r.login()
		c := r.send("PATCH", privacyPath, privacyOn)
		r.want(r.send("PATCH", privacyPath, privacyOn, "Grid-Wallet-Signature", sandboxSignature, "Request-Id", c.RequestID),
			want.status, want.says)
		path := "/auth/credentials/" + r.signed(key, "POST", "/auth/credentials", newDevice().attestation()).ID
		c = r.send("POST", path+"/challenge", keyBody(key.Public().Compressed()))
		assertion := `{"type":"PASSKEY","assertion":{"credentialId":"...","clientDataJson":"...",` +
			`"authenticatorData":"...","signature":"sandbox-valid-passkey-signature"}}`
		r.want(r.send("POST", path+"/verify", assertion, "Request-Id", c.RequestID), want.status, want.says)
	}
}

func TestTokenRules(t *testing.T) {
	older, newer := newRig(t, Config{}), newRig(t, december())
	for extra, status := range map[string]int{
		`,"iss":"accounts.google.com"`: 202, `,"aud":["app"]`: 202, `,"aud":["app","other"]`: 400,
		fmt.Sprint(`,"iat":`, time.Now().Unix()+30): 401,
	} {
		older.want(older.send("POST", "/auth/credentials", addOAuth(extra)), 202, "")
		newer.want(newer.send("POST", "/auth/credentials", addOAuth(extra)), status, "")
	}
}

func TestAccountsWithNoWallet(t *testing.T) {
	bothStores(t, december(), func(r rig) {
		add := func(accountID, fields string) answer {
			return r.send("POST", "/auth/credentials", `{"accountId":"`+accountID+`",`+fields+`}`)
		}
		customer, account := r.open(`"customerType":"INDIVIDUAL","fullName":"Kim","phoneNumber":"+15550100"`)
		r.want(r.send("GET", "/internal-accounts?customerId="+customer, ""), 200, `"status":"PENDING"`)
		r.count(r.list("credentials", account), 0)
		r.want(add(account, `"type":"SMS_OTP"`), 409, "WALLET_NOT_PROVISIONED")
		r.want(add(account, `"type":"EMAIL_OTP"`), 400, "no email")
		r.want(add(account, `"type":"OAUTH","oidcToken":"`+token("")+`"`), 201, `"nickname":"Kim"`)
		r.want(r.send("GET", "/internal-accounts?customerId="+customer, ""), 200, `"status":"ACTIVE"`)
		r.want(add(account, `"type":"SMS_OTP"`), 202, "")

		r.want(r.send("PATCH", "/config", `{"embeddedWalletConfig":{"walletProvisioning":"AT_FIRST_CREDENTIAL"}}`),
			200, "AT_FIRST_CREDENTIAL")
		_, account = r.open(`"customerType":"INDIVIDUAL","email":"kim@example.com"`)
		r.count(r.list("credentials", account), 0)
		r.as(r.want(add(account, `"type":"EMAIL_OTP","nickname":" Work "`), 201, `"nickname":"Work"`).ID).login()
	})
}

func TestNicknamesAreOnlyLabels(t *testing.T) {
	r := newRig(t, december())
	path := "/auth/credentials/" + r.email
	for _, bad := range []string{" ", "<b>", `a\u0007`, strings.Repeat("é", 101)} {
		r.want(r.send("PATCH", path, `{"nickname":"`+bad+`"}`), 400, `"field":"nickname"`)
		r.want(r.send("POST", "/auth/credentials", `{"type":"SMS_OTP","accountId":"`+AccountID+`","nickname":"`+bad+`"}`),
			400, `"field":"nickname"`)
	}
	r.want(r.send("PATCH", path, `{"nickname":"thief@example.com"}`), 200, `"nickname":"thief@example.com"`)
	r.login()
	r.count(r.send("GET", "/_emulator/inbox?to=thief@example.com", ""), 0)
	r.count(r.send("GET", "/_emulator/inbox?to=dev@example.com", ""), 1)

	older := newRig(t, Config{})
	older.want(older.send("PATCH", path, `{"nickname":"n"}`), 405, "")
}

func TestVerifiedContactChange(t *testing.T) {
	bothStores(t, december(), func(r rig) {
		_, key := r.login()
		path := "/customers/" + seed.GeneratedID("Customer", 0)
		patch := `{"customerType":"INDIVIDUAL","email":"new@example.com"}`
		replace := func(email string) answer {
			return r.send("POST", "/auth/credentials", `{"type":"EMAIL_OTP","accountId":"`+AccountID+`","email":"`+email+`"}`)
		}
		r.want(r.send("PATCH", path, `{"customerType":"INDIVIDUAL","phoneNumber":"+15550100"}`), 200, "+15550100")
		r.want(replace("dev@example.com"), 400, "EMAIL_OTP_CREDENTIAL_ALREADY_EXISTS")
		r.want(replace("customer2@example.com"), 409, "EMAIL_OTP_EMAIL_ALREADY_EXISTS")
		r.want(r.send("PATCH", path, patch), 400, "AUTH_CREDENTIAL_VERIFICATION_REQUIRED")

		sent := r.want(replace("new@example.com"), 201, "otpEncryptionTargetBundle")
		next := r.as(sent.ID)
		verify := func(body string, _ *walletkey.PrivateKey) answer { return r.send("POST", next.verifyPath(), body) }
		r.count(r.send("GET", "/_emulator/inbox?to=new@example.com", ""), 1)
		r.count(r.list("credentials", AccountID), 1)
		r.want(verify(seal(sent.OTPEncryptionTargetBundle, "111111")), 401, "Invalid OTP code")
		r.want(r.send("PATCH", path, patch), 400, "AUTH_CREDENTIAL_VERIFICATION_REQUIRED")
		r.want(verify(seal(sent.OTPEncryptionTargetBundle, OTP)), 204, "")
		r.advance(verificationLife - challengeLife + time.Second)
		r.want(r.send("PATCH", path, patch), 400, "AUTH_CREDENTIAL_VERIFICATION_EXPIRED")
		r.want(verify(next.proof(OTP)), 204, "")
		r.want(r.send("PATCH", path, strings.Replace(patch, "{", `{"fullName":"N",`, 1)), 400, "fullName cannot change")
		r.want(r.signed(key, "PATCH", path, patch), 200, "new@example.com")
		r.want(r.count(r.list("credentials", AccountID), 1), 200, sent.ID)
		r.want(r.send("POST", "/auth/credentials/"+r.email+"/challenge", ""), 404, "")
		next.login()

		lapsing := r.want(replace("dev@example.com"), 201, "")
		r.advance(replacementLife)
		r.want(r.send("POST", "/auth/credentials/"+lapsing.ID+"/challenge", ""), 404, "")
	})
}

// openBusiness returns a rig for a new business's owner, the account and a session's key.
func (r rig) openBusiness() (rig, string, *walletkey.PrivateKey) {
	_, account := r.open(`"customerType":"BUSINESS","email":"owner@example.com","businessInfo":{"legalName":"Acme"}`)
	owner := r.as(r.list("credentials", account).Data[0].ID)
	_, key := owner.login()
	return owner, account, key
}

func (r rig) addAdmin(key *walletkey.PrivateKey, body, firstPayload string) answer {
	r.Helper()
	const path = "/auth/admin-credentials"
	first := r.want(r.want(r.send("POST", path, body), 202, "CREATE_USERS_V3"), 202, firstPayload)
	second := r.want(r.send("POST", path, body, stamped(key, first)...), 202, "CREATE_POLICY_V3")
	return r.want(r.send("POST", path, body, stamped(key, second)...), 201, "adminReference")
}

func TestAdministrators(t *testing.T) {
	bothStores(t, december(), func(r rig) {
		owner, account, key := r.openBusiness()
		const reference = "team/a b?#%"
		admin := func(accountID, email string) string {
			return fmt.Sprintf(`{"type":"EMAIL_OTP","accountId":%q,"adminReference":%q,"email":%q}`, accountID, reference, email)
		}
		r.want(r.send("POST", "/auth/admin-credentials", admin(AccountID, "a@example.com")), 400, "BUSINESS")
		r.want(r.send("POST", "/auth/admin-credentials", admin(account, "Owner@example.com")), 400, "already")
		theirs := r.as(r.addAdmin(key, admin(account, "a@example.com"), `\"userEmail\":\"a@example.com`).ID)
		_, theirKey := theirs.login()
		r.count(r.send("GET", "/_emulator/inbox?to=a@example.com", ""), 1)
		r.want(r.list("sessions", account), 200, `"adminReference":"`+reference)
		theirPasskey := strings.Replace(newDevice().attestation(), AccountID, account+`","adminReference":"`+reference, 1)
		r.addAdmin(theirKey, theirPasskey, "attestationObject")

		r.want(r.signed(theirKey, "POST", "/auth/credentials", strings.Replace(addOAuth(""), AccountID, account, 1)),
			403, "FORBIDDEN")
		r.want(r.signed(theirKey, "PATCH", "/internal-accounts/"+account, privacyOn), 200, "")
		r.want(r.send("DELETE", "/auth/credentials/"+theirs.email, ""), 400, "admin-credentials")
		r.want(r.send("DELETE", "/auth/credentials/"+owner.email, ""), 400, "at least one")

		remove := "/auth/admin-credentials/" + url.PathEscape(reference) + "?accountId=" + account
		r.want(r.send("DELETE", remove, ""), 202, "DELETE_USERS")
		r.want(r.signed(key, "DELETE", remove, ""), 204, "")
		r.count(r.list("credentials", account), 1)
		r.count(r.list("sessions", account), 1)
		r.want(r.send("DELETE", remove, ""), 404, "administrator")
	})
}

func TestAgentsDelegatedKey(t *testing.T) {
	r := newRig(t, december())
	_, key := r.login()
	body := `{"agentId":"Agent:1","internalAccountId":"` + AccountID + `","nickname":"n"}`
	second := r.want(r.signed(key, "POST", "/auth/delegated-keys", body), 202, "CREATE_POLICIES")
	r.want(r.send("POST", "/auth/delegated-keys", body), 409, "")
	pending := r.want(r.list("delegated-keys", AccountID), 200, "PENDING").Data[0]
	r.want(r.send("DELETE", "/auth/delegated-keys/"+pending.ID, ""), 204, "")
	r.want(r.send("POST", "/auth/delegated-keys", body, stamped(key, second)...), 409, "revoked")
}

func TestConsent(t *testing.T) {
	r := newRig(t, Config{Protocol: Latest, RequireConsent: true})
	create := func(types string) answer {
		return r.send("POST", "/customers", `{"customerType":"INDIVIDUAL","agreementConsents":[`+types+`]}`)
	}
	r.want(create(``), 403, "END_USER_TERMS_NOT_ACCEPTED")
	r.want(create(`{"type":"LIGHTSPARK_END_USER_TERMS"}`), 400, "ACCOUNTHOLDER_AGREEMENT_NOT_ACCEPTED")
	r.want(create(`{"type":"LIGHTSPARK_END_USER_TERMS"},{"type":"LEAD_ACCOUNTHOLDER_CONSUMER_AGREEMENT"}`),
		201, "agreementConsents")
}

func TestNoParameterIsSilentlyIgnored(t *testing.T) {
	older, newer := newRig(t, Config{}), newRig(t, december())
	for _, route := range routes.Table() {
		path := strings.Replace(route.Pattern, "*", AccountID, 1)
		newer.want(newer.send(route.Method, path+"?invented=1", "{}"), 400, `"field":"invented"`)
	}
	for _, test := range []struct{ method, path, body, name string }{
		{"GET", "/customers?email=a@example.com", "", "email"},
		{"GET", "/customers?createdAfter=yesterday", "", "createdAfter"},
		{"GET", "/customers?limit=1&limit=2", "", "limit"},
		{"GET", "/customers?platformCustomerId=", "", "platformCustomerId"},
		{"GET", "/customers", `{"limit":1}`, "limit"},
		{"POST", "/customers", `{"customerType":"INDIVIDUAL","email":"a@example.com","emial":"b"}`, "emial"},
		{"PATCH", "/customers/" + seed.GeneratedID("Customer", 0), `{"customerType":"INDIVIDUAL","region":"US"}`, "region"},
		{"PATCH", privacyPath, `{"privateEnabled":true,"private":true}`, "private"},
		{"POST", "/auth/credentials", strings.Replace(addOAuth(""), "{", `{"address":"0x",`, 1), "address"},
		{"POST", "/quotes", `{"source":{"accountId":"` + AccountID + `"},"immediatelyExecute":true}`, "immediatelyExecute"},
	} {
		newer.want(newer.send(test.method, test.path, test.body), 400, `"field":"`+test.name)
		a := older.send(test.method, test.path, test.body)
		if a.status >= 300 || !slices.Equal(older.e.Requests()[0].Ignored, []string{test.name}) {
			t.Errorf("%+v: got %s, and %+v", test, a.raw, older.e.Requests()[0])
		}
	}
}

func TestOlderProtocolsListAllThatTheyIgnore(t *testing.T) {
	const quote = `{"source":{"accountId":"` + AccountID + `"`
	bothProtocols(t, func(r rig) {
		for _, test := range []struct{ path, body, ignored string }{
			{"/quotes", quote + `}}`, ""},
			{"/quotes", quote + `,"c":3},"b":2,"a":1}`, "a b c"},
			{"/quotes", quote + `},"lockedCurrencySide":"sending","lockedCurrencyAmount":1000000}`,
				"lockedCurrencySide lockedCurrencyAmount"},
			{"/customers", `{"customerType":"INDIVIDUAL","email":"a@example.com"}`, "Idempotency-Key"},
			{"/auth/credentials", strings.Replace(addOAuth(""), "{", `{"email":"a@example.com",`, 1), "email"},
		} {
			a := r.send("POST", test.path, test.body, "Idempotency-Key", "k")
			if ignored := strings.Join(r.e.Requests()[0].Ignored, " "); a.status >= 300 || ignored != test.ignored {
				r.Errorf("%s: got %s, and %q is listed", test.body, a.raw, ignored)
			}
		}
		r.want(r.send("POST", "/customers", `{"customerType":"INDIVIDUAL","email":5}`), 400, "email cannot be")
	})
}
