package env

import (
	"os"
	"time"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/identity"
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
	// Identity locks the file keystore. It is nil if the settings name none.
	Identity *identity.File

	run
}

func (r run) newMachine(settings *config.Settings) *Machine {
	m := &Machine{Settings: settings, run: r}
	if settings.KeystoreIdentity != "" {
		m.useIdentity()
	}
	m.Keys = m.newKeystore(settings.Keystore, settings.Local)
	return m
}

func (m *Machine) useIdentity() {
	m.Identity = &identity.File{
		Path:      m.Settings.KeystoreIdentity,
		Source:    m.Settings.Sources[config.KeyKeystoreIdentity],
		UI:        m.ui,
		NoPlugins: m.readOnly,
		Memory:    m.process.Unlocked,
	}
	m.ui.Secrets.Add(m.pluginPassphrase())
}

// pluginPassphrase returns the secret that a plugin may unlock the keystore with, or "".
func (m *Machine) pluginPassphrase() string {
	if m.Identity == nil {
		return "" // the variable is then none of gridauth's business
	}
	return os.Getenv(identity.PassphraseVariable)
}

// WithIdentity returns the machine with its keys in files, locked with the identity file at path.
func (m *Machine) WithIdentity(path string) *Machine {
	return m.newMachine(m.Settings.WithIdentity(path, "your answer"))
}

// Replacing returns the machine with the settings for a profile that replaces old.
func (m *Machine) Replacing(name string, old config.Profile) (*Machine, error) {
	settings, err := config.LoadReplacement(m.flags.set, name, old)
	if err != nil {
		return nil, err
	}
	return m.newMachine(settings), nil
}

// newKeystore returns the real keystore, or that of the built-in emulator. New entries go in kind.
func (m *Machine) newKeystore(kind keystore.Kind, local bool) *keystore.Store {
	c := keystore.Config{
		Default:  kind,
		Dir:      m.Settings.Dirs.Keys(local),
		NoPrompt: m.readOnly,
		Notify:   m.ui.Warn,
	}
	c.Passphrase, c.OtherPassphrases = m.readPassphrase()
	if m.Identity != nil && kind == keystore.File {
		c.Identity = m.Identity
	}
	if local {
		// A stored session may name a key of the emulator's that is among the real ones.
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
		return m.newKeystore(m.Settings.Keystore, false)
	}
	return m.Keys
}

// Keyring returns a keystore that puts new entries in the OS keyring, whatever the settings say.
// It is for an API secret, and never for a key.
func (m *Machine) Keyring() *keystore.Store {
	return m.newKeystore(keystore.Keyring, false)
}

// KeysIn returns a file keystore for throwaway keys, in a folder of its own. The identity locks that too.
func (m *Machine) KeysIn(dir string) *keystore.Store {
	c := keystore.Config{Default: keystore.File, Dir: dir}
	if m.Identity != nil {
		c.Identity = m.Identity
	}
	return keystore.New(c)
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
