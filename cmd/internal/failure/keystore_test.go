package failure

import (
	"strings"
	"testing"
)

func TestOnlyMacOSIsToldToUnlockTheKeychain(t *testing.T) {
	for _, entry := range []string{"", "profile-a", "session-a", "passkey-a"} {
		for goos, want := range map[string]bool{"darwin": true, "linux": false} {
			if hint := keyringHint(entry, goos); strings.Contains(hint, "security unlock-keychain") != want {
				t.Errorf("%s on %s: %s", entry, goos, hint)
			}
		}
	}
}
