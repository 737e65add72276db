package keystore

import (
	"errors"
	"fmt"

	"github.com/godbus/dbus/v5"
	"github.com/zalando/go-keyring"
	ss "github.com/zalando/go-keyring/secret_service"
)

const (
	secretsName = "org.freedesktop.secrets"
	secretsPath = "/org/freedesktop/secrets"
)

// An osKeyring is the Secret Service.
//
// go-keyring uses one collection: that called login if there is one, and
// otherwise the default. Which that is can change after an entry is stored, so
// only a new entry is left to it. Old ones are looked for in every collection.
type osKeyring struct{ noPrompt bool }

// ready makes sure that there is a bus. Finding none, go-keyring would launch
// one, which has no unlocked keyring and outlives the process.
func (k osKeyring) ready() error {
	conn, err := dbus.SessionBusPrivateNoAutoStartup()
	if err != nil {
		return fmt.Errorf("there is no session bus to reach it on, as is usual under SSH and cron (%w)", err)
	}
	defer func() { _ = conn.Close() }()
	if k.noPrompt && !unlocked(conn) {
		return errMayBeLocked
	}
	return nil
}

// unlocked asks about go-keyring's collection, without starting the service or raising a prompt.
func unlocked(conn *dbus.Conn) bool {
	if conn.Auth(nil) != nil || conn.Hello() != nil {
		return false
	}
	for _, path := range []dbus.ObjectPath{secretsPath + "/collection/login", secretsPath + "/aliases/default"} {
		var locked bool
		call := conn.Object(secretsName, path).Call(
			"org.freedesktop.DBus.Properties.Get", dbus.FlagNoAutoStart, "org.freedesktop.Secret.Collection", "Locked")
		if call.Store(&locked) == nil {
			return !locked
		}
	}
	return false
}

// find returns the items that hold an entry, unlocked, or [keyring.ErrNotFound].
func (k osKeyring) find(name string) (*ss.SecretService, []dbus.ObjectPath, error) {
	s, err := ss.NewSecretService()
	if err != nil {
		return nil, nil, err
	}
	var open, locked []dbus.ObjectPath
	search := func() error {
		attributes := map[string]string{"service": service, "username": name}
		return s.Object(secretsName, secretsPath).Call("org.freedesktop.Secret.Service.SearchItems", 0, attributes).Store(&open, &locked)
	}
	if search() != nil || len(open)+len(locked) == 0 {
		// Some services cannot search a collection while it is locked.
		if err := s.Unlock(s.GetLoginCollection().Path()); err != nil {
			return nil, nil, err
		}
		if err := search(); err != nil {
			return nil, nil, err
		}
	}
	for _, item := range locked {
		if k.noPrompt || s.Unlock(item) != nil {
			return nil, nil, fmt.Errorf("the collection that has %s is locked", item)
		}
	}
	if open = append(open, locked...); len(open) == 0 {
		return nil, nil, keyring.ErrNotFound
	}
	return s, open, nil
}

func (k osKeyring) get(name string) (string, error) {
	s, items, err := k.find(name)
	if err != nil {
		return "", err
	}
	session, err := s.OpenSession()
	if err != nil {
		return "", err
	}
	defer func() { _ = s.Close(session) }()
	secret, err := s.GetSecret(items[0], session.Path())
	if err != nil {
		return "", err
	}
	return string(secret.Value), nil
}

// set changes an entry where it is, so that no other collection keeps a stale copy.
func (k osKeyring) set(name, secret string) error {
	s, items, err := k.find(name)
	if errors.Is(err, keyring.ErrNotFound) {
		return keyring.Set(service, name, secret)
	} else if err != nil {
		return err
	}
	session, err := s.OpenSession()
	if err != nil {
		return err
	}
	defer func() { _ = s.Close(session) }()
	for _, item := range items {
		call := s.Object(secretsName, item).Call("org.freedesktop.Secret.Item.SetSecret", 0, ss.NewSecret(session.Path(), secret))
		err = errors.Join(err, call.Err)
	}
	return err
}

func (k osKeyring) delete(name string) error {
	s, items, err := k.find(name)
	for _, item := range items {
		err = errors.Join(err, s.Delete(item))
	}
	return err
}
