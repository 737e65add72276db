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
	"strings"
)

// Programs returns what must be installed.
func Programs() []string { return []string{"dbus-run-session", "dbus-send", "gnome-keyring-daemon"} }

const script = `
	printf password | gnome-keyring-daemon --foreground --unlock --components=secrets >/dev/null &
	until dbus-send --session --print-reply --dest=org.freedesktop.DBus / org.freedesktop.DBus.GetNameOwner \
		string:org.freedesktop.secrets >/dev/null 2>&1; do kill -0 $! || exit; sleep 0.05; done
	echo "DBUS_SESSION_BUS_ADDRESS=$DBUS_SESSION_BUS_ADDRESS"
	cat
	kill $!; wait`

// Start starts the service with its files under home, and returns the variable that leads to it.
func Start(ctx context.Context, home string) (variable string, stop func(), err error) {
	sockets, err := os.MkdirTemp("", "run") // a socket's path must be short
	if err != nil {
		return "", nil, err
	}
	cmd := exec.CommandContext(ctx, "dbus-run-session", "--", "sh", "-c", script)
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + home, "XDG_RUNTIME_DIR=" + sockets}
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		return "", nil, errors.Join(err, os.RemoveAll(sockets))
	}
	stop = func() { _, _, _ = in.Close(), cmd.Wait(), os.RemoveAll(sockets) }
	line, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		stop()
		return "", nil, fmt.Errorf("gnome-keyring did not start: %w", err)
	}
	return strings.TrimSpace(line), stop, nil
}
