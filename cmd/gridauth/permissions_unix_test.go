//go:build unix

package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"gridauth/pkg/emulator"
)

// guest is the user whom permissions apply to when the tests run as root.
const guest = 65534

// forGuest returns a machine whose home belongs to the user of [world.asGuest].
func forGuest(t *testing.T) *world {
	w := newWorld(t, emulator.Config{})
	check(os.Chmod(filepath.Dir(binary), 0o755))
	check(os.Chmod(filepath.Dir(w.home), 0o755))
	w.giveBack(w.home)
	return w
}

func (w *world) giveBack(dir string) {
	if os.Geteuid() == 0 {
		check(filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error { return os.Lchown(path, guest, guest) }))
	}
}

func (w *world) asGuest(line string) result {
	cmd := w.command(line)
	if os.Geteuid() == 0 {
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: guest, Gid: guest}}
	}
	return start(cmd)()
}

func TestFilesLeftBySudo(t *testing.T) {
	t.Parallel()
	if os.Geteuid() != 0 {
		t.Skip("only root can be two users")
	}
	w := forGuest(t)
	for _, command := range []string{"profile add demo --local", login, addPasskey, "--local " + login} {
		w.want(w.asGuest(command), 0)
	}
	remedy := "sudo chown -R nobody " + w.path() + "\n"
	for pattern, c := range map[string]struct {
		command string
		exit    int
	}{
		".":                   {login, 2},
		"config.yaml":         {login, 2},
		"sessions":            {login, 1},
		"sessions/*/*.json":   {login, 1},
		"sessions/*/*.lock":   {login, 1},
		"keys":                {login, 6},
		"keys/session-*":      {useSession, 6},
		"history.jsonl":       {useSession, 1},
		"passkeys":            {"login passkey --software", 1},
		"emulator/state.json": {"--local " + login, 1},
	} {
		for _, path := range must(filepath.Glob(w.path(pattern))) {
			check(os.Chown(path, 0, 0))
		}
		flags, _, _ := strings.Cut(c.command, "login")
		if !strings.HasPrefix(flags, "--") {
			flags = ""
		}
		failed, doctor := w.asGuest(c.command), w.asGuest(flags+"doctor")
		for _, r := range []result{failed, doctor} {
			if r.exit == 0 ||
				failed.exit != c.exit ||
				!strings.Contains(r.stderr, "belongs to user root") ||
				!strings.Contains(r.stderr, remedy) {
				t.Errorf("with root's %s: %+v", pattern, r)
			}
		}
		w.giveBack(w.path())
	}
	w.want(w.asGuest("doctor"), 0)

	// A first run under sudo makes the folders above gridauth's too.
	fresh := w.with("GRIDAUTH_HOME=" + filepath.Join(w.home, ".local/state/wallets"))
	fresh.ok(login)
	fresh.want(fresh.asGuest(login), 2, "sudo chown -R nobody "+filepath.Join(w.home, ".local")+"\n")

	// What is not the user's to take has another remedy.
	system := w.with("GRIDAUTH_HOME=" + filepath.Join(filepath.Dir(binary), "wallets"))
	system.want(system.asGuest("doctor"), 6, "belongs to user root", "GRIDAUTH_HOME chooses")
}

func TestConfigInAReadOnlyFolder(t *testing.T) {
	t.Parallel()
	const config = "# Mine.\nprofile: Dev\nprofiles:\n" +
		"  dev: {client-id: a, secret: {keystore: file, entry: b}}\n" +
		"  other: {local: true}\n"
	w := forGuest(t).withoutVariables().with("GRID_BASE_URL=")
	dotfiles := filepath.Join(w.home, "dotfiles")
	check(os.MkdirAll(w.path("keys"), 0o700))
	check(os.WriteFile(w.path("keys", "b"), nil, 0o600))
	check(os.Mkdir(dotfiles, 0o700))
	check(os.WriteFile(filepath.Join(dotfiles, "config.yaml"), []byte(config), 0o600))
	check(os.Symlink("../dotfiles/config.yaml", w.path("config.yaml")))
	w.giveBack(w.home)
	check(os.Chmod(dotfiles, 0o500))
	t.Cleanup(func() { check(os.Chmod(dotfiles, 0o700)) })

	for _, w := range []*world{w, w.with("GRIDAUTH_HOME=" + dotfiles)} {
		w.want(w.asGuest("profile list"), 0, "dev\tyes")
		w.want(w.asGuest("profile use dev"), 0)
		w.want(w.asGuest("profile use other"), 2, "dotfiles/config.yaml", "is read-only", "--profile")
		w.want(w.asGuest("profile remove dev"), 2, "is read-only")
	}
	// It says so before it asks for a secret.
	w.want(w.asGuest("profile add new"), 2, "is read-only")
	if all := files(w.home); all["dotfiles/config.yaml"] != config || len(files(w.path("keys"))) != 1 {
		t.Errorf("the files are now %q", all)
	}
}
