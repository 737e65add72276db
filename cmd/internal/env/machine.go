package env

import (
	"os"
	"time"

	"gridauth/cmd/internal/config"
	"gridauth/pkg/emulator"
	"gridauth/pkg/evm"
	"gridauth/pkg/keystore"
	"gridauth/pkg/passkey"
)

// A Machine is the settings in force, and what this machine stores.
type Machine struct {
	Settings *config.Settings
	// Keys is the keystore of these settings. The built-in emulator has one of its own.
	Keys *keystore.Store

	run
}

func (r run) newMachine(settings *config.Settings) *Machine {
	if settings.Dirs.Notice != "" {
		r.ui.WarnOnce(settings.Dirs.Notice)
	}
	m := &Machine{Settings: settings, run: r}
	m.Keys = m.newKeystore(settings.Local)
	return m
}

// newKeystore returns the real keystore, or that of the built-in emulator.
func (m *Machine) newKeystore(local bool) *keystore.Store {
	c := keystore.Config{
		Default:    m.Settings.Keystore,
		Dir:        m.Settings.Dirs.Keys(local),
		Passphrase: os.Getenv("GRIDAUTH_KEYSTORE_PASSPHRASE"),
		NoPrompt:   m.readOnly,
		Notify:     m.ui.Warn,
	}
	if local {
		// Earlier releases kept the emulator's keys among the real ones.
		c.SharedDir = m.Settings.Dirs.Keys(false)
		c.FallBack = true
		c.Notify = m.ui.WarnOnce
	}
	if m.ui.Interactive() {
		c.Wait = time.Minute // time to type the keyring's password
	}
	m.ui.Secrets.Add(c.Passphrase)
	return keystore.New(c)
}

// RealKeys returns the keystore that has the profiles' secrets, even under --local.
func (m *Machine) RealKeys() *keystore.Store {
	if m.Settings.Local {
		return m.newKeystore(false)
	}
	return m.Keys
}

// Passkeys returns the software passkeys.
func (m *Machine) Passkeys() *passkey.Software {
	dir := m.Settings.Dirs.Passkeys(m.Settings.Local)
	return &passkey.Software{Dir: dir, Keys: m.Keys, Notify: m.ui.Warn}
}

// Wallets returns the software EVM wallets.
func (m *Machine) Wallets() *evm.Software {
	dir := m.Settings.Dirs.Wallets(m.Settings.Local)
	return &evm.Software{Dir: dir, Keys: m.Keys, Notify: m.ui.Warn}
}

// Emulator returns the emulator behind --local, whose state is on disk.
func (m *Machine) Emulator(c emulator.Config) (*emulator.Emulator, error) {
	c.StateFile = m.Settings.Dirs.Emulator()
	c.Notify = m.ui.Warn
	c.ReadOnly = m.readOnly
	return emulator.New(c)
}
