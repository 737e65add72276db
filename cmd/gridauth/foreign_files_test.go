package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

// litter puts beside everything under dir what file managers, sync tools and editors leave. It returns their paths.
func litter(dir string) (left []string) {
	var ours []string
	check(filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		ours = append(ours, path)
		return err
	}))
	for _, path := range ours[1:] {
		folder, name := filepath.Split(path)
		extension := filepath.Ext(name)
		stem := strings.TrimSuffix(name, extension)
		for _, foreign := range []string{
			".DS_Store", "Thumbs.db", "desktop.ini", "._" + name, name + "~", name + ".bak", "#" + name + "#",
			stem + " 2" + extension, stem + " (conflicted copy)" + extension, stem + "-LAPTOP" + extension,
			stem + ".sync-conflict-20270101-120000-ABCDEFG" + extension,
			"._" + name + ".damaged-20270101T120000.000000000", filepath.Join("@eaDir", name),
		} {
			foreign = filepath.Join(folder, foreign)
			check(os.MkdirAll(filepath.Dir(foreign), 0o700))
			check(os.WriteFile(foreign, []byte("\x00\x05\x16\x07"), 0o600))
			left = append(left, foreign)
		}
	}
	return left
}

func TestFilesThatAreNotOursArePassedOver(t *testing.T) {
	t.Parallel()
	served := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	local := unconfigured(t).with("GRIDAUTH_LOCAL=1")
	local.ok("emulator reset --protocol latest --yes")
	for _, w := range []*world{served, local} {
		for _, line := range []string{login, addPasskey, "credentials add evm-wallet --software", "accounts index"} {
			w.ok(line)
		}
		left := litter(w.path())
		for _, line := range []string{
			"doctor", "session status", "accounts index", "login passkey", "credentials revoke evm-wallet --yes",
			"logout --all-accounts", "doctor",
		} {
			r := w.want(w.run(line), 0)
			if said := r.stdout + r.stderr; strings.Contains(said, "damaged") || strings.Contains(said, "Thumbs") {
				t.Errorf("%s: %s", line, said)
			}
		}
		if wallets := must(filepath.Glob(w.path("wallets", "evm-"+strings.Repeat("?", 40)+".json"))); len(wallets) > 0 {
			t.Errorf("the revoked wallet is kept: %s", wallets)
		}
		for _, path := range left {
			if _, err := os.Stat(path); err != nil {
				t.Error(err)
			}
		}
	}
	local.ok("emulator reset --yes")
}
