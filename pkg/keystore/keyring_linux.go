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

	collectionInterface = "org.freedesktop.Secret.Collection"
	getProperty         = "org.freedesktop.DBus.Properties.Get"
	searchItems         = "org.freedesktop.Secret.Service.SearchItems"
	setSecret           = "org.freedesktop.Secret.Item.SetSecret"
)

// An osKeyring is the Secret Service.
//
// go-keyring uses one collection: the one called login if it exists, and
// otherwise the default. That choice can change after an entry is stored. So
// go-keyring only stores new entries, and old ones are looked for in every
// collection.
type osKeyring struct{ noPrompt bool }

// ready makes sure that there is a bus. Finding none, go-keyring would launch
// one, which has no unlocked keyring and outlives the process.
func (k osKeyring) ready() error {
	conn, err := dbus.SessionBusPrivateNoAutoStartup()
	if err != nil {
		return fmt.Errorf("there is no session bus to reach it on, as is usual under SSH and cron (%w)", err)
	}
	defer func() { _ = conn.Close() }()
	if k.noPrompt && !isUnlocked(conn) {
		return errMayBeLocked
	}
	return nil
}

// isUnlocked reports whether go-keyring's collection is unlocked, without
// starting the service or raising a prompt.
func isUnlocked(conn *dbus.Conn) bool {
	if err := conn.Auth(nil); err != nil {
		return false
	}
	if err := conn.Hello(); err != nil {
		return false
	}
	for _, path := range []dbus.ObjectPath{secretsPath + "/collection/login", secretsPath + "/aliases/default"} {
		collection := conn.Object(secretsName, path)
		call := collection.Call(getProperty, dbus.FlagNoAutoStart, collectionInterface, "Locked")
		var locked bool
		if err := call.Store(&locked); err == nil {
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
	unlocked, locked, err := search(s, name)
	if err != nil || len(unlocked)+len(locked) == 0 {
		// Some services cannot search a collection while it is locked.
		if err := s.Unlock(s.GetLoginCollection().Path()); err != nil {
			return nil, nil, err
		}
		unlocked, locked, err = search(s, name)
		if err != nil {
			return nil, nil, err
		}
	}
	for _, item := range locked {
		errLocked := fmt.Errorf("the collection that has %s is locked", item)
		if k.noPrompt {
			return nil, nil, errLocked
		}
		if err := s.Unlock(item); err != nil {
			return nil, nil, errLocked
		}
		unlocked = append(unlocked, item)
	}
	if len(unlocked) == 0 {
		return nil, nil, keyring.ErrNotFound
	}
	return s, unlocked, nil
}

// search looks for an entry in every collection.
func search(s *ss.SecretService, name string) (unlocked, locked []dbus.ObjectPath, err error) {
	attributes := map[string]string{"service": service, "username": name}
	call := s.Object(secretsName, secretsPath).Call(searchItems, 0, attributes)
	err = call.Store(&unlocked, &locked)
	return unlocked, locked, err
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
	}
	if err != nil {
		return err
	}
	session, err := s.OpenSession()
	if err != nil {
		return err
	}
	defer func() { _ = s.Close(session) }()
	for _, item := range items {
		call := s.Object(secretsName, item).Call(setSecret, 0, ss.NewSecret(session.Path(), secret))
		err = errors.Join(err, call.Err)
	}
	return err
}

func (k osKeyring) delete(name string) error {
	s, items, err := k.find(name)
	if err != nil {
		return err
	}
	for _, item := range items {
		err = errors.Join(err, s.Delete(item))
	}
	return err
}
