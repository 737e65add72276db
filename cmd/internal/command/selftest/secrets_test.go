package selftest_test

import (
	"regexp"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
	"gridauth/pkg/walletkey"
)

const recoveryPhrase = "legal winner thank year wave sausage worth useful legal winner thank yellow"

var encoded = regexp.MustCompile(`[A-Za-z0-9+/_-]{40,}`)

// A spy collects all that must not be printed: what the run stores, and what it sends.
type spy struct {
	rig     *rig
	secrets map[string]bool
}

func (s spy) collect(req *request) {
	texts := []string{req.body, req.Header.Get("Grid-Wallet-Signature")}
	if req.stamped {
		for _, content := range files(s.rig.temp) {
			texts = append(texts, content)
		}
	}
	for _, text := range texts {
		for _, secret := range encoded.FindAllString(text, -1) {
			s.secrets[secret] = true
		}
	}
	s.secrets[strings.TrimPrefix(req.Header.Get("Authorization"), "Basic ")] = true
}

func (s spy) check(got output) {
	s.rig.Helper()
	if len(s.secrets) < 20 {
		s.rig.Fatalf("the spy found only %d secrets", len(s.secrets))
	}
	const enough = 24 // a part of a key is a leak too
	for secret := range s.secrets {
		if strings.Contains(got.stdout+got.stderr, secret[:min(enough, len(secret))]) {
			s.rig.Errorf("the output has %s", secret)
		}
	}
	for _, private := range []string{"mail.example", "127.0.0.1", s.rig.temp} {
		if strings.Contains(got.stdout, private) {
			s.rig.Errorf("the report has %s", private)
		}
	}
}

func TestTheOutputHasNoSecret(t *testing.T) {
	// echo is a Grid that puts all that it was sent in its error.
	echo := func(req *request) *reply {
		stamp := req.Header.Get("Grid-Wallet-Signature")
		spaced := strings.ReplaceAll(req.body, ",", ", ")
		reason := strings.Join([]string{emulator.ClientSecret, req.Header.Get("Authorization"), spaced, stamp}, " ")
		if req.route == export {
			reason = "cannot export " + recoveryPhrase + ". " + reason
		}
		body := `{"code":` + quoted(stamp) + `,"reason":` + quoted(reason) + `,` + quoted(stamp) + `:1}`
		return &reply{status: 403, body: body}
	}
	flaws := map[string]flaw{
		"a good run": func(_ *rig, req *request) *reply {
			if req.route != export || !req.stamped {
				return nil
			}
			key := must(walletkey.ParsePublicKey(encoded.FindString(req.body)))
			sealed := must(walletkey.SealExport(key, recoveryPhrase, "org", nil))
			return &reply{status: 200, body: `{"encryptedWalletCredentials":` + quoted(sealed) + `}`}
		},
		"errors that echo": func(_ *rig, req *request) *reply {
			changes := req.route == export || req.route == update || req.route == addAdmin || req.kind == "EVM_WALLET"
			isLogin := req.route == verify && (req.kind == "OAUTH" || req.kind == "PASSKEY")
			if changes && req.stamped || isLogin {
				return echo(req)
			}
			return nil
		},
	}
	for name, f := range flaws {
		for _, config := range []emulator.Config{may, december} {
			for _, format := range []string{"--json", "--json=false"} {
				withRig(t, name+" "+string(config.Protocol)+" "+format, config, func(r *rig) {
					s := spy{rig: r, secrets: map[string]bool{emulator.ClientSecret: true, recoveryPhrase: true}}
					r.tamper = func(req *request) *reply {
						s.collect(req)
						return f(r, req)
					}
					got := r.run("selftest", "--yes", format, "--email-domain", "mail.example")
					s.check(got)
					if echoed := strings.Contains(got.stdout, "[redacted]"); echoed != (got.exit == 1) {
						r.Errorf("got %+v", got)
					}
				})
			}
		}
	}
}
