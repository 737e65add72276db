package main

import (
	"testing"

	"gridauth/pkg/emulator"
)

func TestDoctorsAtOnce(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	for _, machine := range []*world{w, withKeyring(t, w.elsewhere())} {
		machine.together(12, "doctor")
	}
	if left := w.keys("doctor"); len(left) > 0 {
		t.Errorf("they left %s", left)
	}
}

func TestAHintSaysWhatTheKeyringHasLockedAway(t *testing.T) {
	t.Parallel()
	w := withKeyring(t, newWorld(t, emulator.Config{}))
	w.addProfile("work")
	w.ok(login)
	w.ok(addPasskey)
	cutOff := w.with("DBUS_SESSION_BUS_ADDRESS=unix:path=" + w.path("no-bus"))
	w.want(cutOff.run(useSession+" --keystore file"), 6, "session's key is in it", "log in again")
	w.want(cutOff.run("login passkey --keystore file"), 6, "software credential's key is in it", "another credential")

	saved := cutOff.with("GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=")
	w.want(saved.run("credentials list --keystore file"), 6, "API secret is in it", "profile add NAME --keystore file")
	saved.addProfile("work --keystore file")
	saved.ok("credentials list")
}
