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
	Keys     *keystore.Store

	run
}

func (r run) newMachine(s *config.Settings) *Machine {
	c := keystore.Config{
		Default: s.Keystore, Dir: s.Dirs.Keys(), Passphrase: os.Getenv("GRIDAUTH_KEYSTORE_PASSPHRASE"),
		FallBack: s.Local, NoPrompt: r.readOnly, Notify: r.ui.Warn,
	}
	if c.FallBack {
		c.Notify = r.ui.WarnOnce
	}
	if r.ui.Interactive() {
		c.Wait = time.Minute // time to type the keyring's password
	}
	if s.Dirs.Notice != "" {
		r.ui.WarnOnce(s.Dirs.Notice)
	}
	r.ui.Secrets.Add(c.Passphrase)
	return &Machine{s, keystore.New(c), r}
}

// Passkeys returns the software passkeys.
func (m *Machine) Passkeys() *passkey.Software {
	return &passkey.Software{Dir: m.Settings.Dirs.Passkeys(m.Settings.Local), Keys: m.Keys, Notify: m.ui.Warn}
}

// Wallets returns the software EVM wallets.
func (m *Machine) Wallets() *evm.Software {
	return &evm.Software{Dir: m.Settings.Dirs.Wallets(m.Settings.Local), Keys: m.Keys, Notify: m.ui.Warn}
}

// Emulator returns the emulator behind --local, whose state is on disk.
func (m *Machine) Emulator(c emulator.Config) (*emulator.Emulator, error) {
	c.StateFile, c.Notify, c.ReadOnly = m.Settings.Dirs.Emulator(), m.ui.Warn, m.readOnly
	return emulator.New(c)
}
