package emulator

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/walletkey"
)

// The emulator's figures, as its documentation gives them.
const (
	challengeLife    = 5 * time.Minute
	codeLife         = 5 * time.Minute
	sessionLife      = 15 * time.Minute
	verificationLife = 15 * time.Minute
	replacementLife  = 24 * time.Hour
	maxFailures      = 10
	failureWindow    = time.Minute
	logSize          = 1000
	usdbPerCent      = 10_000
	fee              = 25 * usdbPerCent
	sandboxSignature = "sandbox-valid-signature"
)

// A rig speaks raw HTTP to an emulator, so that these tests owe nothing to the client.
type rig struct {
	*testing.T
	e         *Emulator
	stateFile string
	email     string // the ready credential's id
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newRig(t *testing.T, config Config) rig {
	t.Helper()
	r := rig{T: t, e: must(New(config)), stateFile: config.StateFile}
	r.email = r.send("GET", "/auth/credentials?accountId="+AccountID, "").Data[0].ID
	return r
}

// An answer has every field that a test reads from any reply.
type answer struct {
	status int
	header http.Header
	raw    string

	ID, Code, Message, Reason, PayloadToSign, RequestID, Challenge string
	OTPEncryptionTargetBundle, EncryptedSessionSigningKey          string
	NextCursor, TransactionID                                      string
	TotalCount                                                     int
	Data                                                           []struct{ ID, Code, CreatedAt string }
	PaymentInstructions                                            []struct {
		AccountOrWalletInfo struct{ PayloadToSign string }
	}
}

// send takes headers as names and values in turn.
func (r rig) send(method, path, body string, headers ...string) answer {
	return sendTo(r.Context(), r.e, method, path, body, headers...)
}

func sendTo(ctx context.Context, e *Emulator, method, path, body string, headers ...string) answer {
	req := httptest.NewRequestWithContext(ctx, method, BasePath+path, strings.NewReader(body))
	req.SetBasicAuth(ClientID, ClientSecret)
	req.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		req.Header.Del(headers[i])
	}
	for i := 0; i < len(headers); i += 2 {
		req.Header.Add(headers[i], headers[i+1])
	}
	w := httptest.NewRecorder()
	e.ServeHTTP(w, req)
	a := answer{status: w.Code, header: w.Header(), raw: w.Body.String()}
	_ = json.Unmarshal(w.Body.Bytes(), &a) // a 204 has no body
	return a
}

func (r rig) want(a answer, status int, says string) answer {
	r.Helper()
	if a.status != status || !strings.Contains(a.raw, says) {
		r.Fatalf("got %d %s, want %d with %q", a.status, a.raw, status, says)
	}
	return a
}

func stamped(key *walletkey.PrivateKey, challenge answer) []string {
	stamp := must(key.Stamp([]byte(challenge.PayloadToSign)))
	return []string{"Grid-Wallet-Signature", stamp, "Request-Id", challenge.RequestID}
}

func (r rig) signed(key *walletkey.PrivateKey, method, path, body string) answer {
	r.Helper()
	return r.send(method, path, body, stamped(key, r.want(r.send(method, path, body), 202, ""))...)
}

func (r rig) advance(d time.Duration) {
	r.want(r.send("POST", "/_emulator/clock", fmt.Sprintf(`{"advance":%q}`, d)), 200, "now")
}

// proof sends a code, and returns the verify body for attempt and its key.
func (r rig) proof(attempt string) (string, *walletkey.PrivateKey) {
	sent := r.want(r.send("POST", "/auth/credentials/"+r.email+"/challenge", ""), 200, "")
	return seal(sent.OTPEncryptionTargetBundle, attempt)
}

func seal(target, attempt string) (string, *walletkey.PrivateKey) {
	key := must(walletkey.Generate())
	if target == "" {
		public := key.Public().Uncompressed()
		return fmt.Sprintf(`{"type":"EMAIL_OTP","otp":%q,"clientPublicKey":%q}`, attempt, public), key
	}
	bundle := must(walletkey.SealOTP(must(must(walletkey.ParseEnvelope(target)).OTPTarget()), attempt, key.Public()))
	return fmt.Sprintf(`{"type":"EMAIL_OTP","encryptedOtpBundle":%q}`, bundle), key
}

func (r rig) verifyPath() string { return "/auth/credentials/" + r.email + "/verify" }

func (r rig) login() (string, *walletkey.PrivateKey) {
	r.Helper()
	body, key := r.proof(OTP)
	a := r.send("POST", r.verifyPath(), body)
	if a.status == 202 {
		return r.want(r.send("POST", r.verifyPath(), body, stamped(key, a)...), 200, "").ID, key
	}
	return a.ID, must(key.OpenSessionKey(a.EncryptedSessionSigningKey))
}

// token returns an ID token; extra claims override the usual ones.
func token(extra string) string {
	now := time.Now().Unix()
	const format = `{"iss":"https://idp.invalid","aud":"app","sub":"jane","iat":%d,"exp":%d%s}`
	claims := fmt.Appendf(nil, format, now, now+600, extra)
	return "e30." + base64.RawURLEncoding.EncodeToString(claims) + ".c2ln"
}

func addOAuth(extra string) string {
	return fmt.Sprintf(`{"type":"OAUTH","accountId":%q,"oidcToken":%q}`, AccountID, token(extra))
}

func bothProtocols(t *testing.T, test func(rig)) {
	t.Helper()
	for _, protocol := range []Protocol{May2026, August2026} {
		t.Run(string(protocol), func(t *testing.T) { test(newRig(t, Config{Protocol: protocol, Accounts: 2})) })
	}
}

// bothStores runs a test in memory and on disk.
func bothStores(t *testing.T, config Config, test func(rig)) {
	t.Helper()
	t.Parallel()
	for name, file := range map[string]string{"memory": "", "disk": filepath.Join(t.TempDir(), "state.json")} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			config := config
			config.StateFile = file
			r := newRig(t, config)
			r.advance(0) // the first write makes the database
			test(r)
		})
	}
}

// as returns a rig that logs in with another email credential.
func (r rig) as(credentialID string) rig {
	r.email = credentialID
	return r
}

// open creates a customer, and returns the paths' ids.
func (r rig) open(fields string) (customerID, accountID string) {
	r.Helper()
	customerID = r.want(r.send("POST", "/customers", "{"+fields+"}"), 201, "").ID
	accounts := r.want(r.send("GET", "/internal-accounts?type=EMBEDDED_WALLET&customerId="+customerID, ""), 200, "")
	return customerID, accounts.Data[0].ID
}

func (r rig) list(what, accountID string) answer {
	r.Helper()
	return r.want(r.send("GET", "/auth/"+what+"?accountId="+accountID, ""), 200, "")
}

func (r rig) count(a answer, n int) answer {
	r.Helper()
	if a.status != 200 || len(a.Data) != n {
		r.Fatalf("got %d %s, want %d items", a.status, a.raw, n)
	}
	return a
}

func keyBody(key string) string { return `{"clientPublicKey":"` + key + `"}` }

// oauthLogin returns the body that verifies the credential of addOAuth, and its key.
func oauthLogin() (string, *walletkey.PrivateKey) {
	key := must(walletkey.Generate())
	sent := key.Public().Compressed()
	idToken := token(`,"nonce":"` + walletkey.Nonce(sent) + `"`)
	return fmt.Sprintf(`{"type":"OAUTH","clientPublicKey":%q,"oidcToken":%q}`, sent, idToken), key
}
