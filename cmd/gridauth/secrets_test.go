package main

import (
	"encoding/base64"
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

// TestNoSecretLeaks plants every kind of secret, runs commands under --debug
// against a Grid that is well and one that echoes requests in its errors, and
// searches all output and every file outside the keystore.
func TestNoSecretLeaks(t *testing.T) {
	t.Parallel()
	eachProtocol(t, emulator.December2026, func(t *testing.T, w *world) {
		secrets := map[string]string{ // each with its kind
			emulator.ClientSecret: "API secret", emulator.OTP: "code", "Q7W8E9": "code",
			base64.StdEncoding.EncodeToString([]byte(emulator.ClientID + ":" + emulator.ClientSecret)): "API secret",
		}
		server := w.server
		plant := func(secret, kind string) { server.set(func() { secrets[secret] = kind }) }
		note := func(pattern, text string, kind string) {
			for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
				plant(match[1], kind)
			}
		}
		grid := func(echo bool) middleware {
			return func(out http.ResponseWriter, r *http.Request, next http.Handler) {
				body := string(peek(r))
				note(`"oidcToken":"[\w-]+\.([\w-]+)`, body, "ID token")
				_, password, _ := r.BasicAuth()
				if echo && r.Method != http.MethodGet && !strings.HasSuffix(r.URL.Path, "/challenge") {
					answering(400, marshal(struct {
						Reason string `json:"reason"`
					}{fmt.Sprint("bad request from ", password, " ", r.Header.Get("Authorization"), " ", body)}))(out, r)
					return
				}
				reply := forward(r, next)
				note(`"encryptedSessionSigningKey":"(\w+)"`, reply.Body.String(), "sealed key")
				relay(out, reply, reply.Body.Bytes())
			}
		}
		output := map[string]string{}
		run := func(command string, args ...string) result {
			cmd := w.command("--debug "+command, args...)
			cmd.Stdin = strings.NewReader(emulator.ClientSecret)
			r := start(cmd)()
			output[fmt.Sprint(len(output), " ", command)] = r.stdout + r.stderr
			for _, content := range files(w.path("keys")) {
				note(`([0-9a-f]{64})`, content, "private key")
			}
			return r
		}
		token := idToken("john", "", time.Now())
		commands := []string{
			"profile add work -y --client-id emulator",
			"doctor",
			"login --otp Q7W8E9",
			login,
			addOAuth + " --login",
			addPasskey + " --login",
			"login --sandbox-subject demo --key-mode sealed",
			"oauth nonce",
			"session refresh --key-mode sealed",
			"session list",
			"session status",
			`api POST /auth/credentials -y -d {"type":"OAUTH","accountId":"` + emulator.AccountID +
				`","oidcToken":"` + token + `"}`,
			"history",
			addWallet + " --login", "login evm-wallet", "accounts index", "lockdown evm-wallet -y --report report.json", login,
		}
		for _, echo := range []bool{false, true} {
			w.intercept(grid(echo))
			for _, command := range commands {
				run(command)
				if !testing.Short() {
					run(command, "--json")
				}
			}
		}
		w.intercept(grid(false))
		phrase := filepath.Join(t.TempDir(), "phrase")
		w.want(run("wallet export -y --output", phrase), 0)
		plant(strings.TrimSpace(string(must(os.ReadFile(phrase)))), "phrase")
		if strings.HasSuffix(t.Name(), string(emulator.December2026)) {
			w.want(run(addWallet+" --login"), 0)
			w.want(run("contact set --email new@example.com"), 2)
			w.want(run("contact verify --otp "+emulator.OTP), 0)
		}
		w.want(run("--local "+login), 0)
		w.want(run("--local credentials add oauth --token-command", "echo "+token), 0)
		w.want(run("--local wallet export -y --output", phrase+"2"), 0)
		plant("correct horse", "passphrase")
		plant("provider-secret", "OIDC client secret")
		w = w.with("GRIDAUTH_KEYSTORE_PASSPHRASE=correct horse", "GRIDAUTH_OIDC_CLIENT_SECRET=provider-secret")
		w.want(run("credentials add oauth --token-command", "env >&2"), 2, "GRIDAUTH_NONCE=")

		stored := files(w.home)
		maps.DeleteFunc(stored, func(name, _ string) bool { return strings.HasPrefix(name, "gridauth/keys/") })
		maps.Copy(output, stored)
		w.intercept(nil)
		kinds := map[string]bool{}
		for secret, kind := range secrets {
			kinds[kind] = true
			// Do not count a match by chance inside an id.
			alone := regexp.MustCompile(`(^|[^0-9a-f])` + regexp.QuoteMeta(secret) + `($|[^0-9a-f])`)
			for where, text := range output {
				if strings.Contains(text, secret) && (kind != "code" || alone.MatchString(text)) {
					t.Errorf("%s has a %s, %s:\n%s", where, kind, secret, text)
				}
			}
		}
		// December's protocol seals no key.
		if len(kinds) != 8 &&
			(len(kinds) != 7 || kinds["sealed key"] || !strings.HasSuffix(t.Name(), string(emulator.December2026))) {
			t.Errorf("only these were planted: %v", kinds)
		}
	})
}

func TestGridCannotControlTheTerminal(t *testing.T) {
	t.Parallel()
	const hostile = "a\x1b[2J\x1b]0;title\a\r\u009b31m\u202eb\nerror: forged"
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026, Accounts: 2}).turnTo(business)
	w.ok(login)
	w.ok(addOAuth)
	w.ok(addAdmin)
	for field, commands := range map[string][]string{
		"nickname": {
			"credentials list",
			"credentials list --json",
			"credentials list --jq .[].nickname",
			"credentials list --debug",
			"session list",
			"credentials revoke oauth --dry-run",
			"credentials revoke nobody",
			"accounts show",
			"lockdown oauth --dry-run",
			login,
			"__complete login e",
		},
		"fullName":       {"accounts list"},
		"legalName":      {"accounts list", "accounts show"},
		"adminReference": {"admins list", "credentials list", "accounts show"},
		"message":        {"login --otp 111111", "login --otp 111111 --json"},
		"email":          {"accounts list", "accounts audit --csv", "accounts show", "api GET /customers"},
		"payloadToSign":  {`api PATCH /internal-accounts/` + w.account + ` -d {"privateEnabled":true}`},
	} {
		w.intercept(rewriting(field, hostile))
		for _, command := range commands {
			r := w.run(command)
			all := r.stdout + r.stderr
			// A raw string keeps its lines.
			forged := strings.Contains(all, "\nerror: forged") && !strings.Contains(command, "--jq")
			if strings.ContainsAny(all, "\x1b\a\r\u009b\u202e") || forged || !strings.Contains(all, `\u001b[2J`) {
				t.Errorf("%s printed %q", command, all)
			}
		}
	}
}
