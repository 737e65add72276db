//go:build !linux

package keystore

import (
	"runtime"

	"github.com/zalando/go-keyring"
)

// An osKeyring is the macOS Keychain or Windows Credential Manager.
type osKeyring struct{ noPrompt bool }

// ready refuses to use a keyring that might prompt, if prompts are forbidden.
// Windows Credential Manager never prompts. Other systems give no way to find
// out beforehand.
func (k osKeyring) ready() error {
	if k.noPrompt && runtime.GOOS != "windows" {
		return errMayBeLocked
	}
	return nil
}

func (osKeyring) get(name string) (string, error) { return keyring.Get(service, name) }
func (osKeyring) set(name, secret string) error   { return keyring.Set(service, name, secret) }
func (osKeyring) delete(name string) error        { return keyring.Delete(service, name) }
