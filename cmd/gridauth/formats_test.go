package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator"
	"gridauth/pkg/walletkey"
)

// TestStoredFormats opens each home in testdata/formats, which gridauth wrote
// with throwaway keys, and uses every kind of thing that is stored in it.
func TestStoredFormats(t *testing.T) {
	t.Parallel()
	for _, home := range must(filepath.Glob("testdata/formats/*")) {
		t.Run(filepath.Base(home), func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, emulator.Config{}).with("GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=", "GRIDAUTH_SANDBOX=", "GRIDAUTH_ACCOUNT=")
			check(os.CopyFS(w.path(), os.DirFS(home)))
			if strings.HasSuffix(home, "encrypted") {
				w = w.with("GRIDAUTH_KEYSTORE_PASSPHRASE=correct horse")
			}
			w.want(w.run("credentials list"), 2, "the secret of profile work was saved for http://127.0.0.1:8420/")
			w.want(w.run("history"), 0, "TICKET-1", "wallet privacy on")

			// Go back to when it was written, so that nothing in it has expired.
			w = w.with("GRIDAUTH_LOCAL=1")
			back := time.Until(must(time.Parse(time.RFC3339, w.ok("history --jq .[-1].time"))))
			w.ok("api POST /_emulator/clock --data", fmt.Sprintf(`{"advance":%q}`, back))

			w.want(w.run("session status"), 0, "EMAIL_OTP\tcustomer2@example.com", "PASSKEY\tCI")
			w.ok("login CI")
			if r := w.want(w.run("otp verify --otp 000000 --debug"), 0); strings.Contains(r.stderr, "/challenge") {
				t.Error("the pending code was not used")
			}
			w.ok("login --sandbox-subject demo")
			record := must(os.ReadFile(must(filepath.Glob(w.path("sessions", "*", "*.json")))[0]))
			nonce := walletkey.Nonce(string(regexp.MustCompile(`"publicKey":"(\w+)"`).FindSubmatch(record)[1]))
			check(os.WriteFile(filepath.Join(w.home, "token"), []byte(idToken("jane", nonce, time.Now().Add(back))), 0o600))
			w.ok("credentials add oauth --token-file token --login")
			oldest := w.ok("session status --jq .[-1].id")
			w.ok("session refresh " + oldest)
			if ended := w.ok("logout --jq length"); ended != "6" {
				t.Errorf("logout ended %s sessions", ended)
			}
		})
	}
}
