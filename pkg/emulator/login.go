package emulator

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"time"
)

// Grid rate-limits each credential, by figures that it does not publish. The
// emulator counts only failures, so that a fast test suite never meets it,
// unless it is given a limit on challenges.
const (
	maxFailures   = 10
	failureWindow = time.Minute
)

type verifyRequest struct {
	Type            string     `json:"type"`
	OTP             string     `json:"otp"`
	OTPBundle       string     `json:"encryptedOtpBundle"`
	OIDCToken       string     `json:"oidcToken"`
	ClientPublicKey string     `json:"clientPublicKey"`
	Assertion       *assertion `json:"assertion"`
	Signature       string     `json:"signature"`
}

// loggingIn returns the credential of a challenge or verify, unless it is rate-limited.
func (x *exchange) loggingIn() (*account, *credential, reply) {
	a, c := x.credential(x.id)
	if c = cmp.Or(c, x.replacement(a, x.id)); c == nil {
		return nil, nil, notFound("credential")
	}
	if refusal, ok := x.underLimit(&c.Failures, maxFailures, "too many failed attempts for this credential"); !ok {
		return nil, nil, refusal
	}
	return a, c, reply{}
}

// underLimit forgets the times that are over a minute old, and refuses if too many are left.
func (x *exchange) underLimit(times *[]time.Time, limit int, message string) (refusal reply, ok bool) {
	*times = slices.DeleteFunc(*times, func(at time.Time) bool { return x.now.Sub(at) >= failureWindow })
	if limit == 0 || len(*times) < limit {
		return reply{}, true
	}
	return x.rateLimited((*times)[0].Add(failureWindow).Sub(x.now), message), false
}

func (x *exchange) rateLimited(wait time.Duration, message string) reply {
	x.header.Set("Retry-After", strconv.Itoa(int((wait+time.Second-1)/time.Second)))
	return refuse(http.StatusTooManyRequests, "RATE_LIMITED", message)
}

// admit applies the rate limit and any processing fault to a challenge, and counts one that passes.
func (x *exchange) admit(c *credential) (answer reply, ok bool) {
	if answer, ok = x.underLimit(&c.Challenges, x.ChallengeLimit, "too many challenges for this credential"); ok {
		answer, ok = x.settle()
	}
	if ok && x.ChallengeLimit > 0 {
		c.Challenges = append(c.Challenges, x.now)
	}
	return answer, ok
}

func (x *exchange) challenge() reply {
	a, c, refusal := x.loggingIn()
	switch {
	case c == nil:
		return refusal
	case c.Type == oauth:
		return invalid("an OAuth credential has no challenge step")
	case c.Type == passkey:
		return x.challengePasskey(a, c)
	case c.Type == evmWallet:
		return x.challengeWallet(a, c)
	}
	// Grid says that it ignores the body here, so it is not read.
	if answer, ok := x.admit(c); !ok {
		return answer
	}
	return x.sendCode(http.StatusOK, a, c)
}

// A loginChallenge is what a passkey or an EVM wallet must sign.
type loginChallenge struct {
	authMethod
	Challenge string    `json:"challenge,omitempty"`
	Payload   string    `json:"payloadToSign,omitempty"`
	RequestID string    `json:"requestId"`
	ExpiresAt time.Time `json:"expiresAt"`
}

func loginBinding(credentialID string) string { return "assertion by " + credentialID }

// issueLogin starts a passkey's or a wallet's login. Its memo is the client's key.
func (x *exchange) issueLogin(c *credential) (*pending, reply) {
	key, refusal, ok := x.clientKeyInBody()
	if ok {
		refusal, ok = x.admit(c)
	}
	if !ok {
		return nil, refusal
	}
	return x.issue(loginBinding(c.ID), key.sent), reply{}
}

// finishLogin opens the session that issueLogin's challenge was for.
func (x *exchange) finishLogin(a *account, c *credential) reply {
	key, refusal, ok := x.clientKey(x.retry.Memo)
	if x.useUp(); !ok {
		return refusal
	}
	return x.openSession(http.StatusOK, a, c, key)
}

// proofFields returns the fields that verify takes for a credential.
func (x *exchange) proofFields(c *credential) string {
	if c.isOTP() && x.Protocol == May2026 {
		return "type otp clientPublicKey"
	}
	fields := map[string]string{oauth: "oidcToken clientPublicKey", passkey: "assertion", evmWallet: "signature"}
	return "type " + cmp.Or(fields[c.Type], "encryptedOtpBundle")
}

func (x *exchange) verify() reply {
	a, c, answer := x.loggingIn()
	if c == nil {
		return answer
	}
	body, answer, ok := parse[verifyRequest](x)
	if ok && body.Type == c.Type {
		answer, ok = x.takes(x.proofFields(c))
	}
	switch {
	case !ok:
	case body.Type != c.Type:
		answer = badField("type", "must be the credential's, "+c.Type)
	case c.Type == oauth:
		answer = x.verifyOAuth(a, c, body)
	case c.Type == passkey:
		answer = x.verifyPasskey(a, c, body.Assertion)
	case c.Type == evmWallet:
		answer = x.verifyWallet(a, c, body.Signature)
	case x.Protocol == May2026:
		answer = x.verifyPlainCode(a, c, body)
	default:
		answer = x.verifySealedCode(a, c, body.OTPBundle)
	}
	if answer.status == http.StatusUnauthorized {
		c.Failures = append(c.Failures, x.now)
	}
	return answer
}
