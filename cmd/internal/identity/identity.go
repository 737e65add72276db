// Package identity locks the file keystore with an age identity file.
//
// Each line of such a file is an identity. A native identity is a private key. A
// plugin's identity names a program, age-plugin-NAME, which reaches a key that is
// kept elsewhere, such as in a YubiKey. The program may ask for a PIN or a touch,
// and this package passes those requests to the terminal.
//
// The keystore's key is encrypted to every identity in the file, and any one of
// them opens it.
package identity

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"filippo.io/age"

	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
)

// A File is an identity file, which is read when it is first needed. It implements
// [gridauth/pkg/keystore.Identity].
type File struct {
	// Path is as the user gave it.
	Path string
	// Source is the variable or profile that gave the path.
	Source string
	UI     *ui.UI
	// NoPlugins refuses to start a plugin, as Tab must.
	NoPlugins bool
	// Memory, if set, is shared by the Files of one process.
	Memory *Memory

	content *content
}

// A Memory keeps what has been decrypted, so that a process asks for one touch at
// most. Without it, going back a question or turning a page of the menu would ask
// again. The zero value is ready to use.
type Memory struct {
	mu     sync.Mutex
	opened map[memoryKey][]byte
}

type memoryKey struct {
	path       string
	ciphertext string
}

func (m *Memory) recall(key memoryKey) []byte {
	if m == nil {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.opened[key]
}

func (m *Memory) keep(key memoryKey, plaintext []byte) {
	if m == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.opened == nil {
		m.opened = map[memoryKey][]byte{}
	}
	m.opened[key] = plaintext
}

// Check returns an error if the file cannot be read, or if it has only identities
// whose plugins are not installed. It starts no plugin.
func (f *File) Check(ctx context.Context) error {
	c, err := f.read(ctx)
	if err != nil || len(c.natives) > 0 {
		return err
	}
	for _, p := range c.plugins {
		if p.isInstalled() {
			return nil
		}
	}
	return c.plugins[0].notInstalled()
}

// Programs returns the plugins that are needed to open the keystore, as their
// programs are named. It returns none if the file has a native identity, since that
// opens the keystore by itself.
func (f *File) Programs(ctx context.Context) ([]string, error) {
	c, err := f.read(ctx)
	if err != nil || len(c.natives) > 0 {
		return nil, err
	}
	var programs []string
	for _, p := range c.plugins {
		programs = append(programs, p.program())
	}
	return programs, nil
}

// Encrypt encrypts plaintext to every identity in the file.
func (f *File) Encrypt(ctx context.Context, plaintext []byte) ([]byte, error) {
	c, err := f.read(ctx)
	if err != nil {
		return nil, err
	}
	if len(c.unpaired) > 0 {
		// Its owner would take that token for a spare, and find out only once the other is lost.
		return nil, failure.WithHint(
			fmt.Errorf("the recipient on line %d of %s has no identity below it, so its token would be left out",
				c.unpaired[0].line, f.Path),
			"add its identity, or delete that line; for FIDO2, add the line that \"age-plugin-fido2-hmac -m\" prints",
		)
	}
	var recipients []age.Recipient
	for _, native := range c.natives {
		recipients = append(recipients, native.recipient)
	}
	for _, p := range c.plugins {
		if p.nativeRecipient != nil {
			recipients = append(recipients, p.nativeRecipient)
		} else {
			recipients = append(recipients, f.newPluginKey(ctx, p))
		}
	}
	r, err := age.EncryptReader(bytes.NewReader(plaintext), recipients...)
	if e, ok := errors.AsType[*pluginError](err); ok {
		return nil, e.err // without the words that age puts around it
	}
	if err != nil {
		return nil, f.badFile(fmt.Errorf("the identities in %s cannot be used together: %w", f.Path, err))
	}
	return io.ReadAll(r)
}

// Decrypt opens ciphertext with the first identity that can. Native ones go first,
// since they ask nothing.
func (f *File) Decrypt(ctx context.Context, ciphertext []byte) ([]byte, error) {
	key := memoryKey{path: f.Path, ciphertext: string(ciphertext)}
	if plaintext := f.Memory.recall(key); plaintext != nil {
		return plaintext, nil
	}
	c, err := f.read(ctx)
	if err != nil {
		return nil, err
	}
	var identities []age.Identity
	for _, native := range c.natives {
		identities = append(identities, native.identity)
	}
	for _, p := range c.plugins {
		identities = append(identities, f.newPluginKey(ctx, p))
	}

	var firstFailure error
	for _, identity := range identities {
		plaintext, err := decrypt(ciphertext, identity)
		if err == nil {
			f.Memory.keep(key, plaintext)
			return plaintext, nil
		}
		if _, noMatch := errors.AsType[*age.NoIdentityMatchError](err); noMatch {
			continue
		}
		e, ok := errors.AsType[*pluginError](err)
		if !ok {
			return nil, failure.WithHint(
				fmt.Errorf("its key file, identity.age, is damaged: %w", err),
				"restore that file from a backup, or delete the keys folder and log in again",
			)
		}
		if e.stopped {
			return nil, e.err
		}
		// The next identity may be a spare for a token that is not at hand.
		if firstFailure == nil {
			firstFailure = e.err
		}
	}
	if firstFailure != nil {
		return nil, firstFailure
	}
	return nil, failure.WithHint(
		fmt.Errorf("no identity in %s opens it", f.Path),
		"check that "+f.Source+" names the identity file that locked it, and that its token is plugged in",
	)
}

func decrypt(ciphertext []byte, identity age.Identity) ([]byte, error) {
	r, err := age.Decrypt(bytes.NewReader(ciphertext), identity)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}
