//go:build !linux

package keystore

import "runtime"

// keyringIsUnlocked is true for Windows, whose Credential Manager never
// prompts. Elsewhere there is no way to know without risking a prompt.
func keyringIsUnlocked() bool { return runtime.GOOS == "windows" }
