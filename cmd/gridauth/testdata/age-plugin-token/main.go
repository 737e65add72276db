// Command age-plugin-token stands in for a hardware token in tests. Its identity
// has a native age key in it, which it uses only once it has been given what it asks for.
//
// TOKEN_ASKS lists what that is: "pin", "confirm" and "touch". A touch is the
// appearance of the file "touched" in the folder TOKEN_DIR. Each run is logged there,
// with its environment. The token whose key is TOKEN_ABSENT is not plugged in.
package main

import (
	"errors"
	"log"
	"os"
	"path/filepath"
	"strings"
	"time"

	"filippo.io/age"
	"filippo.io/age/plugin"
)

const pin = "pin 4711"

type token struct {
	plugin *plugin.Plugin
	key    *age.X25519Identity
}

func main() {
	p, err := plugin.New("token")
	if err != nil {
		log.Fatal(err)
	}
	appendTo("environment", strings.Join(os.Environ(), "\n"))
	p.HandleRecipient(func(data []byte) (age.Recipient, error) {
		appendTo("log", "lock-to-recipient")
		return age.ParseX25519Recipient(string(data))
	})
	p.HandleIdentityAsRecipient(func(data []byte) (age.Recipient, error) {
		appendTo("log", "lock")
		if string(data) == os.Getenv("TOKEN_ABSENT") {
			return nil, errors.New("the token is not plugged in")
		}
		key, err := age.ParseX25519Identity(string(data))
		if err != nil {
			return nil, err
		}
		return key.Recipient(), nil
	})
	p.HandleIdentity(func(data []byte) (age.Identity, error) {
		appendTo("log", "unlock")
		key, err := age.ParseX25519Identity(string(data))
		return token{plugin: p, key: key}, err
	})
	os.Exit(p.Main())
}

func (t token) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	for t.key.String() == os.Getenv("TOKEN_ABSENT") {
		if err := t.confirm(); err != nil {
			return nil, err
		}
	}
	steps := map[string]func() error{"pin": t.askPIN, "confirm": t.confirm, "touch": t.awaitTouch}
	for _, name := range strings.Fields(os.Getenv("TOKEN_ASKS")) {
		if err := steps[name](); err != nil {
			return nil, err
		}
	}
	return t.key.Unwrap(stanzas)
}

func (t token) askPIN() error {
	for {
		given, err := t.plugin.RequestValue("Enter the PIN", true)
		if err != nil {
			time.Sleep(10 * time.Millisecond)
			continue // as a stubborn plugin would
		}
		if given != pin {
			return errors.New("wrong PIN")
		}
		return nil
	}
}

func (t token) confirm() error {
	inserted, err := t.plugin.Confirm("Insert the token", "It is in", "Skip it")
	if err == nil && !inserted {
		return age.ErrIncorrectIdentity
	}
	return err
}

func (t token) awaitTouch() error {
	if err := t.plugin.DisplayMessage("touch the token"); err != nil {
		return err
	}
	for range 3000 {
		if err := os.Remove(filepath.Join(os.Getenv("TOKEN_DIR"), "touched")); err == nil {
			return nil
		}
		time.Sleep(10 * time.Millisecond)
	}
	return errors.New("no touch came")
}

func appendTo(name, line string) {
	f, err := os.OpenFile(filepath.Join(os.Getenv("TOKEN_DIR"), name), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		log.Fatal(err)
	}
	defer f.Close()
	if _, err := f.WriteString(line + "\n"); err != nil {
		log.Fatal(err)
	}
}
