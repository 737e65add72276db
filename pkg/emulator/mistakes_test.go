package emulator

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/walletkey"
)

const privacyBody = `{"privateEnabled":true}`

// wantMistake checks that the log explains a 401, and that the reply does not.
func (r rig) wantMistake(refusal answer, code, says string) {
	r.Helper()
	r.want(refusal, 401, "")
	logged := r.e.Requests()[0]
	if logged.Mistake != code || !strings.Contains(logged.Explanation, says) {
		r.Errorf("got %s (%s), want %s with %q", logged.Mistake, logged.Explanation, code, says)
	}
	if strings.Contains(refusal.raw, code) || strings.Contains(refusal.raw, "mend") {
		r.Errorf("the reply has more than Grid's: %s", refusal.raw)
	}
	r.want(r.send("GET", "/_emulator/requests", ""), 200, `"mistake":"`+code+`"`)
}

func TestMistakesAreLogged(t *testing.T) {
	bothStores(t, Config{}, func(r rig) {
		session, key := r.login()
		challenge := r.send("PATCH", privacyPath, privacyBody)
		retry := func(headers []string) answer { return r.send("PATCH", privacyPath, privacyBody, headers...) }

		spaced := challenge
		spaced.PayloadToSign = strings.NewReplacer(`":`, `": `, `,"`, `, "`).Replace(challenge.PayloadToSign)
		r.wantMistake(retry(stamped(key, spaced)), "RESERIALIZED", "a space after")
		padded := stamped(key, challenge)
		padded[1] += "="
		r.wantMistake(retry(padded), "STAMP_FORM", "padded")
		r.wantMistake(retry(stamped(must(walletkey.Generate()), challenge)), "WRONG_KEY", "no session")

		customer, account := r.open(`"customerType":"INDIVIDUAL","platformCustomerId":"other","email":"o@example.com"`)
		_, othersKey := r.as(r.list("credentials", account).Data[0].ID).login()
		r.wantMistake(retry(stamped(othersKey, challenge)), "OTHER_ACCOUNT", customer)

		good := stamped(key, challenge)
		r.wantMistake(r.send("PATCH", privacyPath, `{"privateEnabled":false}`, good...), "BODY_CHANGED", "body")
		r.wantMistake(r.send("DELETE", "/auth/sessions/"+session, "", good...), "REQUEST_ID_WRONG", "path")
		r.want(r.send("PATCH", privacyPath, `{"privateEnabled": true}`, good...), 200, "")
		r.wantMistake(retry(good), "REQUEST_ID_USED", "earlier")
		good[3] = "Request:none"
		r.wantMistake(retry(good), "REQUEST_ID_WRONG", "no such")

		challenge = r.send("PATCH", privacyPath, privacyBody)
		r.want(r.signed(key, "DELETE", "/auth/sessions/"+session, ""), 204, "")
		r.wantMistake(retry(stamped(key, challenge)), "SESSION_ENDED", session)
		session, key = r.login()
		r.advance(sessionLife + time.Second)
		r.wantMistake(retry(stamped(key, challenge)), "REQUEST_ID_EXPIRED", "expiresAt")
		r.wantMistake(r.signed(key, "PATCH", privacyPath, privacyBody), "SESSION_ENDED", session)
	})
}

func TestWrongNoncesAreExplained(t *testing.T) {
	r := newRig(t, Config{})
	_, key := r.login()
	path := "/auth/credentials/" + r.want(r.signed(key, "POST", "/auth/credentials", addOAuth("")), 201, "").ID + "/verify"
	sent := key.Public().Compressed()
	for nonce, says := range map[string]string{
		"":   "no nonce",
		sent: "itself",
		"x":  "any usual way",
		fmt.Sprintf("%x", sha256.Sum256(must(hex.DecodeString(sent)))): "bytes",
		walletkey.Nonce(key.Public().Uncompressed()):                   "another form",
		strings.ToUpper(walletkey.Nonce(sent)):                         "lower-case",
		walletkey.Nonce(walletkey.Nonce(sent)):                         "twice",
	} {
		body := fmt.Sprintf(`{"type":"OAUTH","clientPublicKey":%q,"oidcToken":%q}`, sent, token(`,"nonce":"`+nonce+`"`))
		r.wantMistake(r.send("POST", path, body), "WRONG_NONCE", says)
	}
}

func TestReplacedChallengesAreNoFailedLogins(t *testing.T) {
	r := newRig(t, Config{})
	stale, _ := r.proof(OTP)
	r.proof(OTP)
	for range maxFailures + 1 {
		r.want(r.send("POST", r.verifyPath(), stale), 401, "does not open")
	}
}
