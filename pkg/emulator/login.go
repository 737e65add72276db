package emulator

import (
	"net/http"
	"slices"
	"strconv"
	"time"
)

// Grid rate-limits each credential, by figures that it does not publish. The
// emulator counts only failures, so that a fast test suite never meets it.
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
}

// loggingIn returns the credential of a challenge or verify, unless it is rate-limited.
func (x *exchange) loggingIn() (*credential, reply) {
	_, c := x.credential(x.id)
	if c == nil {
		return nil, notFound("credential")
	}
	c.Failures = slices.DeleteFunc(c.Failures, func(at time.Time) bool { return x.now.Sub(at) >= failureWindow })
	if len(c.Failures) >= maxFailures {
		wait := c.Failures[0].Add(failureWindow).Sub(x.now)
		x.header.Set("Retry-After", strconv.Itoa(int(wait/time.Second)+1))
		return nil, refuse(http.StatusTooManyRequests, "RATE_LIMITED", "too many failed attempts for this credential")
	}
	return c, reply{}
}

func (x *exchange) challenge() reply {
	c, refusal := x.loggingIn()
	switch {
	case c == nil:
		return refusal
	case c.Type == oauth:
		return invalid("an OAuth credential has no challenge step")
	case c.Type == passkey:
		return x.challengePasskey(c)
	default:
		return x.sendCode(http.StatusOK, c)
	}
}

func (x *exchange) verify() reply {
	c, answer := x.loggingIn()
	if c == nil {
		return answer
	}
	body, answer, ok := parse[verifyRequest](x)
	switch {
	case !ok:
	case body.Type != c.Type:
		answer = invalid("type must be the credential's, " + c.Type)
	case c.Type == oauth:
		answer = x.verifyOAuth(c, body)
	case c.Type == passkey:
		answer = x.verifyPasskey(c, body.Assertion)
	case x.Protocol == May2026:
		answer = x.verifyPlainCode(c, body)
	default:
		answer = x.verifySealedCode(c, body.OTPBundle)
	}
	if answer.status == http.StatusUnauthorized {
		c.Failures = append(c.Failures, x.now)
	}
	return answer
}
