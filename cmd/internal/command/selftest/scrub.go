package selftest

import (
	"net/url"
	"regexp"
	"strings"

	"gridauth/cmd/internal/redact"
	"gridauth/pkg/grid"
)

// A scrubber makes text fit for a public issue. Grid's errors are quoted, and
// may echo anything that it was sent. So this is stricter than package redact,
// which lets public keys and the user's own names through.
type scrubber struct {
	secrets *redact.Redactor
	// private has what is no secret, but says who the user is.
	private *redact.Redactor
	// encoded matches a run that is long enough to be a key, a stamp or a signature.
	encoded *regexp.Regexp
	// harmless matches those runs that are a UUID, or a name such as ACTIVITY_TYPE_STAMP_LOGIN.
	harmless *regexp.Regexp
	// phrase matches twelve or more words of the lengths that a recovery phrase has.
	phrase *regexp.Regexp
}

func newScrubber(secrets *redact.Redactor, client *grid.Client, emailDomain, dir string) scrubber {
	private := &redact.Redactor{}
	private.Add(dir)
	if client.BaseURL() != grid.DefaultBaseURL {
		private.Add(client.BaseURL())
		// An error from the network names the host alone.
		if base, err := url.Parse(client.BaseURL()); err == nil {
			private.Add(base.Hostname(), strings.ToLower(base.Hostname()))
		}
	}
	private.Add(client.ClientID())
	if emailDomain != defaultDomain {
		private.Add(emailDomain, strings.ToLower(emailDomain))
	}
	return scrubber{
		secrets:  secrets,
		private:  private,
		encoded:  regexp.MustCompile(`[\w+/=-]{32,}`),
		harmless: regexp.MustCompile(`^([0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|[A-Z]+(_[A-Z0-9]{1,20})+)$`),
		phrase:   regexp.MustCompile(`\b([a-z]{3,8}\s+){11,}[a-z]{3,8}\b`),
	}
}

func (s scrubber) scrub(text string) string {
	text = s.private.Text(s.secrets.Text(text))
	text = s.phrase.ReplaceAllString(text, redact.Mask)
	return s.encoded.ReplaceAllStringFunc(text, func(run string) string {
		if s.harmless.MatchString(run) {
			return run
		}
		return redact.Mask
	})
}
