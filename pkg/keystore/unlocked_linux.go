package keystore

import "github.com/godbus/dbus/v5"

// keyringIsUnlocked asks the Secret Service, without starting it or raising a
// prompt, about the collection that go-keyring would use.
func keyringIsUnlocked() bool {
	conn, err := dbus.SessionBusPrivateNoAutoStartup()
	if err != nil {
		return false
	}
	defer func() { _ = conn.Close() }()
	if conn.Auth(nil) != nil || conn.Hello() != nil {
		return false
	}
	for _, path := range []dbus.ObjectPath{"/org/freedesktop/secrets/collection/login", "/org/freedesktop/secrets/aliases/default"} {
		var locked bool
		call := conn.Object("org.freedesktop.secrets", path).Call(
			"org.freedesktop.DBus.Properties.Get", dbus.FlagNoAutoStart, "org.freedesktop.Secret.Collection", "Locked")
		if call.Store(&locked) == nil {
			return !locked
		}
	}
	return false
}
