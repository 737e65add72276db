package routes

import (
	"net/http"
	"slices"
	"strconv"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// Grid rate-limits each credential, by figures that it does not publish. The
// emulator counts only failed logins, so that a fast test suite never meets the
// limit. It counts challenges too only if it is given a ChallengeLimit.
const (
	maxFailures = 10
	rateWindow  = time.Minute
)

// limitFailures refuses a login with a credential that has failed too often.
func (x *exchange) limitFailures(credential *model.Credential) *reply {
	credential.Failures = x.recent(credential.Failures)
	return x.checkRate(credential.Failures, maxFailures, "too many failed attempts for this credential")
}

// admitChallenge applies the rate limit and any processing fault to a challenge, and counts one that passes.
func (x *exchange) admitChallenge(credential *model.Credential) *reply {
	credential.Challenges = x.recent(credential.Challenges)
	refusal := x.checkRate(credential.Challenges, x.ChallengeLimit, "too many challenges for this credential")
	if refusal != nil {
		return refusal
	}
	if processing := x.stillProcessing(); processing != nil {
		return processing
	}
	if x.ChallengeLimit > 0 {
		credential.Challenges = append(credential.Challenges, x.now)
	}
	return nil
}

// recent drops the times that are too old to count.
func (x *exchange) recent(times []time.Time) []time.Time {
	return slices.DeleteFunc(times, func(at time.Time) bool { return x.now.Sub(at) >= rateWindow })
}

// checkRate refuses if there are as many times as the limit. A limit of 0 is none.
func (x *exchange) checkRate(times []time.Time, limit int, message string) *reply {
	if limit == 0 || len(times) < limit {
		return nil
	}
	freeAt := times[0].Add(rateWindow)
	return x.rateLimited(freeAt.Sub(x.now), message)
}

func (x *exchange) rateLimited(wait time.Duration, message string) *reply {
	secondsRoundedUp := int((wait + time.Second - 1) / time.Second)
	x.header.Set("Retry-After", strconv.Itoa(secondsRoundedUp))
	return refuse(http.StatusTooManyRequests, "RATE_LIMITED", message)
}
