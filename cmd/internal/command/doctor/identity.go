package doctor

import (
	"context"
	"os"
	"runtime"
	"strings"

	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
)

// checkIdentity says what the keystore's identity protects. opened reports whether
// the test of the keystore passed. That test has unlocked it, so this asks nothing.
func checkIdentity(ctx context.Context, m *env.Machine, opened bool) check {
	programs, err := m.Identity.Programs(ctx)
	if err != nil || !opened {
		return check{Name: "identity", Status: statusSkipped, Detail: "the keystore check failed"}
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
