package identity

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"filippo.io/age"
	"filippo.io/age/plugin"

	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/subprocess"
)

const programPrefix = "age-plugin-"

// AnyPluginInstalled reports whether PATH has a plugin of age.
func AnyPluginInstalled() bool {
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		files, _ := os.ReadDir(dir) // PATH often names folders that do not exist
		for _, file := range files {
			if strings.HasPrefix(file.Name(), programPrefix) {
				return true
			}
		}
	}
	return false
}

// A pluginLine is a plugin's identity, as a line of the file has it.
type pluginLine struct {
	name     string
	identity string
	// The plugin may have written its recipient in a comment. That locks with no token at
	// hand, and some plugins lock to nothing else. It is the plugin's own, or a native one.
	recipient       string
	nativeRecipient age.Recipient
}

func (p pluginLine) program() string { return programPrefix + p.name }

func (p pluginLine) isInstalled() bool {
	_, err := exec.LookPath(p.program())
	return err == nil
}

func (p pluginLine) notInstalled() error {
	err := fmt.Errorf("its identity needs %s, which is not installed", p.program())
	return failure.WithHint(err, "install "+p.program()+" in a folder that is on PATH")
}

// A pluginError is the failure of a run of a plugin.
type pluginError struct {
	err error
	// stopped is set if the user backed out of the plugin's question, or interrupted
	// the command. No other identity should then be tried.
	stopped bool
}

func (e *pluginError) Error() string { return e.err.Error() }

// A pluginKey is a plugin's identity in the form that age takes, as an identity and
// as a recipient. Each use runs the plugin once.
type pluginKey struct {
	pluginLine
	file *File
	// ctx is kept here because age's interfaces pass none.
	ctx context.Context
}

func (f *File) newPluginKey(ctx context.Context, line pluginLine) *pluginKey {
	return &pluginKey{pluginLine: line, file: f, ctx: ctx}
}

// checkToken is the hint for a plugin that has failed.
const checkToken = "check the token and its PIN, and run the command again"

// Unwrap implements [age.Identity].
func (k *pluginKey) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	var fileKey []byte
	err := k.run(checkToken, func(clientUI *plugin.ClientUI) error {
		identity, err := plugin.NewIdentity(k.identity, clientUI)
		if err != nil {
			return err
		}
		fileKey, err = identity.Unwrap(stanzas)
		return err
	})
	if err != nil {
		return nil, err
	}
	return fileKey, nil
}

// Wrap implements [age.Recipient].
func (k *pluginKey) Wrap(fileKey []byte) ([]*age.Stanza, error) {
	stanzas, _, err := k.WrapWithLabels(fileKey)
	return stanzas, err
}

// WrapWithLabels implements [age.RecipientWithLabels], by which age refuses to mix
// identities that must not be mixed.
func (k *pluginKey) WrapWithLabels(fileKey []byte) ([]*age.Stanza, []string, error) {
	var (
		stanzas []*age.Stanza
		labels  []string
	)
	hint := checkToken
	if k.recipient == "" {
		hint += ";\nsome plugins need the recipient too, in a line above the identity: # Recipient: age1…"
	}
	err := k.run(hint, func(clientUI *plugin.ClientUI) error {
		recipient, err := k.newRecipient(clientUI)
		if err != nil {
			return err
		}
		stanzas, labels, err = recipient.WrapWithLabels(fileKey)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	return stanzas, labels, nil
}

func (k *pluginKey) newRecipient(clientUI *plugin.ClientUI) (*plugin.Recipient, error) {
	if k.recipient != "" {
		return plugin.NewRecipient(k.recipient, clientUI)
	}
	identity, err := plugin.NewIdentity(k.identity, clientUI)
	if err != nil {
		return nil, err
	}
	return identity.Recipient(), nil
}

// timeToExit is how long a plugin that is no longer waited for has to end by itself.
const timeToExit = 500 * time.Millisecond

// run calls use, which starts the plugin. The error is [age.ErrIncorrectIdentity]
// or a [*pluginError]. After an error, use may still be running, though the plugin is not.
// hint is for a failure that the plugin itself reports.
func (k *pluginKey) run(hint string, use func(*plugin.ClientUI) error) error {
	if k.file.NoPlugins {
		return &pluginError{err: fmt.Errorf("%s may ask for a touch, so it is not run here", k.program())}
	}
	if !k.isInstalled() {
		return &pluginError{err: k.notInstalled()}
	}
	c := newConversation(k.file.UI, k.program(), time.Minute)
	restore := hideSecrets(k.file.UI)
	defer restore()

	kill := subprocess.WatchChildren()
	exited := make(chan struct{})
	err := c.run(k.ctx, func() error {
		defer close(exited)
		return use(c.clientUI(k.ctx))
	})
	select {
	case <-exited:
	case <-time.After(timeToExit):
		kill() // or it would keep hold of the token
	}
	if err == nil || errors.Is(err, age.ErrIncorrectIdentity) {
		return err
	}
	if e, ok := errors.AsType[*pluginError](err); ok {
		return e
	}
	reason := strings.TrimPrefix(err.Error(), k.name+" plugin: ")
	failed := fmt.Errorf("%s failed: %s", k.program(), reason)
	return &pluginError{err: failure.WithHint(failed, hint)}
}
