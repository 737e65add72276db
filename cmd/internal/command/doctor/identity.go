package doctor

import (
	"context"
	"errors"
	"os"
	"runtime"
	"strings"

	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/keystore"
	"gridauth/pkg/session"
)

// checkIdentity says what the keystore's identity protects. opened reports whether
// the test of the keystore passed. That test has unlocked it, so this asks nothing.
func checkIdentity(ctx context.Context, m *env.Machine, opened bool) check {
	programs, err := m.Identity.Programs(ctx)
	if err != nil || !opened {
		return check{Name: "identity", Status: statusSkipped, Detail: "the keystore check failed"}
	}

	if escaped, found := checkKeysOutsideLock(m); found {
		return escaped
	}

	if len(programs) == 0 {
		const detail = "it opens the file keystore with no touch, for any program that can read it"
		if othersCanRead(m.Identity.Path) {
			return identityWarning(detail, "other users can read the identity file; give it mode 600")
		}
		return check{Name: "identity", Status: statusOK, Detail: detail}
	}

	detail := "it opens the file keystore through " + strings.Join(programs, " or ")
	if m.Settings.API.IsInFileKeystore() {
		return identityWarning(
			detail+"; the API secret is locked too, so lists unlock it, and Tab cannot ask Grid",
			"set GRID_CLIENT_ID and GRID_CLIENT_SECRET; or, where there is an OS keyring, "+
				"add the profile again without --keystore",
		)
	}
	return check{Name: "identity", Status: statusOK, Detail: detail}
}

// checkKeysOutsideLock warns of keys that were put in the keyring before the identity was set, or without it.
func checkKeysOutsideLock(m *env.Machine) (warning check, found bool) {
	records, recordsErr := m.SessionStore(inUse(m.Settings)).All()
	passkeys, passkeysErr := m.Passkeys().CountOutsideLock()
	wallets, walletsErr := m.Wallets().CountOutsideLock()
	if err := errors.Join(recordsErr, passkeysErr, walletsErr); err != nil {
		return identityWarning("whether it locks every key was not checked: "+err.Error(), ""), true
	}
	sessions := 0
	for _, record := range records {
		sessions += countOutsideLock(m.Keys, record)
	}

	var keys, fixes []string
	if sessions > 0 {
		keys = append(keys, view.Count(sessions, "session key"))
		fixes = append(fixes, "refresh each session, which locks its new key, or log out")
	}
	if passkeys+wallets > 0 {
		keys = append(keys, view.Count(passkeys+wallets, "software credential"))
		fixes = append(fixes, "add new software credentials, and revoke the old ones")
	}
	detail := "it does not lock what is still in the OS keyring: " + strings.Join(keys, " and ")
	return identityWarning(detail, strings.Join(fixes, "\n")), len(keys) > 0
}

// countOutsideLock counts the keys of an account's live sessions and unfinished logins that are in the keyring.
func countOutsideLock(keys *keystore.Store, record session.State) int {
	var refs []keystore.Ref
	for _, held := range record.Live() {
		if held.Key.Valid() {
			refs = append(refs, held.Key)
		}
	}
	for _, offer := range record.PendingKeys {
		refs = append(refs, offer.Key)
	}
	count := 0
	for _, ref := range refs {
		if keys.IsOutsideLock(ref.Kind) {
			count++
		}
	}
	return count
}

func identityWarning(detail, fix string) check {
	return check{Name: "identity", Status: statusWarning, Detail: detail, Fix: fix}
}

// othersCanRead reports whether a file's mode lets other users read it. Windows has no such mode.
func othersCanRead(given string) bool {
	path, err := input.Path(given)
	if err != nil || runtime.GOOS == "windows" {
		return false
	}
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && info.Mode().Perm()&0o044 != 0
}
