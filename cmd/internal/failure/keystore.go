package failure

import (
	"errors"
	"runtime"
	"strings"

	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/keystore"
	"gridauth/pkg/statefile"
)

func keystoreHint(e *keystore.UnavailableError) string {
	switch {
	case errors.Is(e, keystore.ErrPassphrase):
		return "set GRIDAUTH_KEYSTORE_PASSPHRASE to the file keystore's passphrase"
	case errors.Is(e, keystore.ErrNoIdentity):
		return "set GRIDAUTH_KEYSTORE_IDENTITY to the identity file that locked it"
	case errors.Is(e, statefile.ErrNewer):
		return "upgrade gridauth; nothing has been changed"
	case errors.Is(e, statefile.ErrDamaged):
		return "restore that file from a backup, or delete the keys folder and log in again"
	case errors.Is(e, ui.ErrBack):
		return ""
	case e.Kind == keystore.File:
		return "check that the folder is writable and the disk is not full"
	default:
		return keyringHint(e.Entry, runtime.GOOS)
	}
}

// keyringHint says what an unavailable keyring holds back, and how to do without it.
// --keystore file alone is no way round: it only says where new entries go.
func keyringHint(entry, goos string) string {
	unlock := "unlock or start the keyring"
	if goos == "darwin" {
		unlock = "unlock the keychain: security unlock-keychain"
	}
	purpose, _, _ := strings.Cut(entry, "-")
	switch purpose {
	case "profile":
		return "the profile's API secret is in it, so " + unlock + "\n" +
			"or set GRID_CLIENT_ID and GRID_CLIENT_SECRET, and add --keystore file\n" +
			"or save the secret again, in a private file: gridauth profile add NAME --keystore file"
	case "session":
		return "the session's key is in it, so " + unlock + "\n" +
			"or log in again with --keystore file, which keeps the new key in a private file"
	case "passkey", "evm":
		return "the software credential's key is in it, so " + unlock + "\n" +
			"or log in with another credential, and --keystore file"
	default:
		return unlock + "; or log in, or add a profile, with --keystore file, which keeps keys in private files"
	}
}
