package main

import (
	"context"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"gridauth/cmd/internal/dev/testkeyring"
	"gridauth/pkg/emulator"
)

func withKeyring(t *testing.T, w *world) *world {
	t.Helper()
	need(t, append(testkeyring.Programs(), "secret-tool")...)
	bus, stop, err := testkeyring.Start(context.Background(), w.home)
	check(err)
	t.Cleanup(stop)
	return w.with(bus, "GRIDAUTH_KEYSTORE=")
}

// keyring returns gridauth's entries, as a tool that is not ours reads them.
func (w *world) keyring() []string {
	found := start(w.program("secret-tool", "search", "--all", "service", "gridauth"))()
	return regexp.MustCompile(`(?m)^secret = .*`).FindAllString(found.stdout, -1)
}

func TestRealKeyring(t *testing.T) {
	t.Parallel()
	eachProtocol(t, emulator.August2026, func(t *testing.T, w *world) {
		w = withKeyring(t, w)
		add := w.command("profile add work --sandbox --client-id emulator")
		add.Stdin = strings.NewReader(emulator.ClientSecret)
		w.want(start(add)(), 0)
		w = w.with("GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=")
		for _, command := range []string{
			"otp send",
			"otp verify --otp 000000",
			addPasskey + " --login",
			"session refresh",
			"oauth nonce",
			"--local " + login,
		} {
			w.ok(command)
		}

		entries := w.keyring()
		keys := regexp.MustCompile(`[0-9a-f]{64}`).FindAllString(strings.Join(entries, "\n"), -1)
		if len(entries) != 6 || len(keys) != 5 { // a secret, three sessions, a passkey and a nonce's key
			t.Fatalf("the keyring has %d entries, with %d keys", len(entries), len(keys))
		}
		secrets := []string{emulator.ClientSecret}
		for _, key := range keys {
			raw := must(hex.DecodeString(key))
			secrets = append(secrets, key, string(raw), base64.RawStdEncoding.EncodeToString(raw), b64(raw))
		}
		for name, content := range files(w.home) {
			for _, secret := range secrets {
				if strings.Contains(content, secret) {
					t.Errorf("%s has a key in it", name)
				}
			}
		}
		w.want(w.run("__complete login p"), 0, "passkey\tgridauth software key")
		w.together(8, "session refresh", useSession)

		w.ok("credentials revoke passkey --yes")
		w.ok("logout")
		w.ok("--local emulator reset")
		w.ok("profile remove work")
		if left := w.keyring(); len(left) > 0 {
			t.Errorf("%d entries are left", len(left))
		}
	})
}

func TestKeyringEntryDeletedOrLocked(t *testing.T) {
	t.Parallel()
	w := withKeyring(t, newWorld(t, emulator.Config{}))
	w.ok(login)
	w.want(start(w.program("secret-tool", "clear", "service", "gridauth"))(), 0)
	w.want(w.run("session refresh"), 3, "no longer in the keystore", "gridauth login")

	w.ok(login)
	both := w.with("GRIDAUTH_HOME=" + filepath.Join(w.home, "both"))
	both.ok(login + " --keystore file")
	both.ok(login)
	w.want(start(w.program("dbus-send",
		"--session",
		"--print-reply",
		"--dest=org.freedesktop.secrets",
		"/org/freedesktop/secrets",
		"org.freedesktop.Secret.Service.Lock", "array:objpath:/org/freedesktop/secrets/collection/login"))(), 0)
	w.sent()
	w.want(w.run("session refresh"), 6, "--keystore file")
	w.want(w.run("otp send"), 6)
	if sent := strings.Join(w.sent(), "\n"); strings.Contains(sent, "POST") {
		t.Errorf("sent %s", sent)
	}
	w.want(w.run("session status"), 0, "held here")
	both.ok(useSession) // with the older session, whose key is in a file
}

func TestKeysInAnotherCollection(t *testing.T) {
	t.Parallel()
	need(t, append(testkeyring.Programs(), "secret-tool")...)
	w := newWorld(t, emulator.Config{})
	bus, stop, err := testkeyring.StartWithDefault(context.Background(), w.home, "Everyday")
	check(err)
	before := w.with(bus, "GRIDAUTH_KEYSTORE=")
	before.ok(login)
	before.ok(addPasskey + " --login")
	stop()
	everyday := filepath.Join(w.home, ".local/share/keyrings/Everyday.keyring")
	if n := strings.Count(string(must(os.ReadFile(everyday))), "\nsecret="); n != 3 {
		t.Fatalf("Everyday has %d entries", n)
	}

	// Now there is a collection called login too.
	w = withKeyring(t, w)
	w.ok("session refresh")
	w.ok("login passkey") // each login stores a higher counter, which the emulator insists on
	w.ok("login passkey")
	w.ok("credentials revoke passkey --yes")
	w.ok("logout")
	if left := w.keyring(); len(left) > 0 || strings.Contains(string(must(os.ReadFile(everyday))), "\nsecret=") {
		t.Errorf("%d entries are left", len(left))
	}
}

func TestKeyInALockedCollectionIsNotGone(t *testing.T) {
	t.Parallel()
	need(t, testkeyring.Programs()...)
	w := newWorld(t, emulator.Config{})
	bus, stop, err := testkeyring.Start(context.Background(), w.home)
	check(err)
	w.with(bus, "GRIDAUTH_KEYSTORE=").ok(login)
	stop()

	keyrings := filepath.Join(w.home, ".local/share/keyrings")
	check(os.Rename(filepath.Join(keyrings, "login.keyring"), filepath.Join(keyrings, "Old.keyring")))
	w = withKeyring(t, w)
	w.want(w.run("session refresh"), 6, "collection/Old", "is locked")
	w.want(w.run("session status"), 0, "held here")
}

func TestNoBusIsEverLaunched(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat(fmt.Sprintf("/run/user/%d", os.Getuid())); err == nil {
		t.Skip("with no address, gridauth would find this user's own bus")
	}
	w := newWorld(t, emulator.Config{})
	check(os.WriteFile(filepath.Join(w.home, "dbus-launch"), []byte("#!/bin/sh\n: >launched\n"), 0o700))
	for _, address := range []string{"", "autolaunch:"} {
		w := w.with("GRIDAUTH_KEYSTORE=", "PATH="+w.home, "DBUS_SESSION_BUS_ADDRESS="+address)
		w.want(w.run(login), 6, "no session bus", "--keystore file")
		w.want(w.run("--local "+login), 0, "throwaway keys go to files")
	}
	if _, launched := files(w.home)["launched"]; launched {
		t.Error("dbus-launch was run")
	}
}

// The interrupted refresh has its key in a keyring that is down, and another session has one in a file.
func TestUnrecoverableRefreshStopsNoOtherSession(t *testing.T) {
	t.Parallel()
	down := newWorld(t, emulator.Config{})
	w := withKeyring(t, down)
	other := w.elsewhere().ok(login, "--jq", ".id")
	inFile, interrupted := down.ok(login, "--jq", ".id"), w.ok(login, "--jq", ".id")
	var refreshed atomic.Bool
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		reply := forward(r, next)
		refreshed.CompareAndSwap(false, reply.Code == http.StatusCreated)
		if refreshed.Load() {
			panic(http.ErrAbortHandler)
		}
		relay(out, reply, reply.Body.Bytes())
	})
	w.want(w.run("session refresh "+interrupted), 7)
	w.intercept(nil)

	down.want(down.run("session revoke --yes "+other), 0, "was not recovered")
	down.want(down.run("logout"), 6, inFile, "log out again")
	w.ok("logout")
	if len(w.sessions()) > 0 {
		t.Errorf("left %v", w.sessions())
	}
}

func TestKeyringThatNeverAnswers(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	dir := must(os.MkdirTemp("", "bus"))
	defer func() { _ = os.RemoveAll(dir) }()
	bus := must(net.Listen("unix", filepath.Join(dir, "bus"))) // which accepts nothing
	defer func() { _ = bus.Close() }()
	w = w.with("GRIDAUTH_KEYSTORE=keyring", "DBUS_SESSION_BUS_ADDRESS=unix:path="+bus.Addr().String())
	local := start(w.command("--local " + login))
	w.want(w.run(login), 6, "waiting for the OS keyring", "no answer in 5s", "--keystore file")
	w.want(local(), 0, "throwaway keys go to files")

	for _, command := range []string{
		"credentials list",
		"session list",
		"accounts audit",
		"history",
		"api GET /customers",
	} {
		if r := w.want(w.run(command), 0); strings.Contains(r.stderr, "keyring") {
			t.Errorf("%s opened the keyring", command)
		}
	}
	check(os.WriteFile(
		w.path("config.yaml"),
		[]byte("profile: a\nprofiles:\n  a: {client-id: x, secret: {keystore: keyring, entry: y}}\n"),
		0o600,
	))
	if r := w.with("GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=").run("__complete login", ""); r != (result{stdout: ":4\n"}) {
		t.Errorf("Tab gave %+v", r)
	}
}

func TestARemovedProfileLeavesNothingInTheKeyring(t *testing.T) {
	t.Parallel()
	w := withKeyring(t, withProfilesOnly(t))
	w.addSandbox("work", "first")
	w.ok(login)
	w.ok("oauth nonce")
	w.want(w.run("profile remove work"), 2, "logout --all-accounts")
	if entries := w.keyring(); len(entries) != 3 {
		t.Errorf("after it stopped, the keyring has %d entries", len(entries))
	}
	// A leftover variable does not send it to the emulator's keystore.
	w.with("GRIDAUTH_LOCAL=1").ok("profile remove work --abandon-sessions")
	if left := w.keyring(); len(left) > 0 {
		t.Errorf("%d entries are left", len(left))
	}
}
