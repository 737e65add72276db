// Package testkeyring runs a real Secret Service for tests and benchmarks:
// gnome-keyring, unlocked, on a bus of its own, far from the user's keyring.
package testkeyring

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Programs returns what must be installed.
func Programs() []string { return []string{"dbus-run-session", "dbus-send", "gnome-keyring-daemon"} }

// script starts the keyring, prints the address of its bus, and stops it when standard input closes.
const script = `
	printf password | gnome-keyring-daemon --foreground "$@" --components=secrets >/dev/null &
	until dbus-send --session --print-reply --dest=org.freedesktop.DBus / org.freedesktop.DBus.GetNameOwner \
		string:org.freedesktop.secrets >/dev/null 2>&1; do kill -0 $! || exit; sleep 0.05; done
	echo "DBUS_SESSION_BUS_ADDRESS=$DBUS_SESSION_BUS_ADDRESS"
	cat
	kill $!; wait`

// Start starts the service with its files under home, and returns the variable that leads to it.
func Start(ctx context.Context, home string) (variable string, stop func(), err error) {
	return start(ctx, home, "--unlock") // which makes a collection called login
}

// StartWithDefault is [Start] with no collection called login. The default is
// one with this name and no password.
func StartWithDefault(ctx context.Context, home, name string) (variable string, stop func(), err error) {
	dir := filepath.Join(home, ".local", "share", "keyrings")
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", nil, err
	}
	collection := "[keyring]\ndisplay-name=" + name + "\n"
	if err := os.WriteFile(filepath.Join(dir, name+".keyring"), []byte(collection), 0o600); err != nil {
		return "", nil, err
	}
	if err := os.WriteFile(filepath.Join(dir, "default"), []byte(name), 0o600); err != nil {
		return "", nil, err
	}
	return start(ctx, home)
}

func start(ctx context.Context, home string, flags ...string) (variable string, stop func(), err error) {
	sockets, err := os.MkdirTemp("", "run") // a socket's path must be short
	if err != nil {
		return "", nil, err
	}
	args := append([]string{"--", "sh", "-c", script, "sh"}, flags...)
	cmd := exec.CommandContext(ctx, "dbus-run-session", args...) //nolint:gosec // The flags are constants.
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + home, "XDG_RUNTIME_DIR=" + sockets}
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	startErr := cmd.Start()
	if err := errors.Join(inErr, outErr, startErr); err != nil {
		return "", nil, errors.Join(err, os.RemoveAll(sockets))
	}
	stop = func() {
		_ = in.Close()
		_ = cmd.Wait()
		_ = os.RemoveAll(sockets)
	}
	line, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		stop()
		return "", nil, fmt.Errorf("gnome-keyring did not start: %w", err)
	}
	return strings.TrimSpace(line), stop, nil
}
