package identity

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"filippo.io/age"
	"filippo.io/age/armor"
	"filippo.io/age/plugin"

	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
)

// content is what an identity file has: one identity at least.
type content struct {
	natives []native
	plugins []pluginLine
	// unpaired are the plugins' recipients that have no identity below them.
	unpaired []recipientLine
}

// A recipientLine is a recipient in a comment, and the number of its line.
type recipientLine struct {
	recipient string
	line      int
}

// A native is a private key, with its public half.
type native struct {
	identity  age.Identity
	recipient age.Recipient
}

// read reads the file once, since it may be a pipe.
func (f *File) read(ctx context.Context) (*content, error) {
	if f.content != nil {
		return f.content, nil
	}
	raw, err := input.ReadFile(ctx, f.Path, input.MaxConfig)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		// Only the text is kept. The error itself would be taken for bad usage, which is exit 2.
		return nil, f.badFile(errors.New("its identity file cannot be read: " + err.Error()))
	}
	f.content, err = parse(raw)
	if err != nil {
		return nil, f.badFile(fmt.Errorf("its identity file, %s, %w", f.Path, err))
	}
	return f.content, nil
}

func (f *File) badFile(err error) error {
	return failure.WithHint(err, f.Source+" must name an identity file, as age-keygen or an age plugin writes it")
}

// parse reads an identity file. Its errors complete a sentence about the file. They
// never quote it, since any line may be a private key.
func parse(raw []byte) (*content, error) {
	text, err := input.Text("", raw)
	if err != nil {
		// Identities are ASCII, so a comment in an old code page does no harm.
		text = string(raw)
	}
	start := strings.TrimSpace(text)
	if strings.HasPrefix(start, "age-encryption.org/") || strings.HasPrefix(start, armor.Header) {
		return nil, errors.New("is itself encrypted; for a passphrase, use GRIDAUTH_KEYSTORE_PASSPHRASE")
	}

	var (
		c content
		// recipient is the last in the comments since the last identity.
		recipient string
	)
	for i, line := range strings.Split(text, "\n") {
		line = input.Trim(line)
		switch {
		case line != "" && !strings.HasPrefix(line, "#"):
			if err := c.add(line, recipient); err != nil {
				return nil, fmt.Errorf("has %w on line %d", err, i+1)
			}
			recipient = ""
		case strings.HasPrefix(strings.TrimLeft(line, "# \t"), "AGE-"):
			// An identity that is commented out, such as a lost token's, takes its recipient with it.
			c.claim(recipient)
			recipient = ""
		case recipientIn(line) != "":
			recipient = recipientIn(line)
			if pluginOf(recipient) != "" {
				c.unpaired = append(c.unpaired, recipientLine{recipient: recipient, line: i + 1})
			}
		}
	}
	switch {
	case len(c.natives)+len(c.plugins) > 0:
		return &c, nil
	case strings.Contains(text, "fido2-hmac"):
		// Unless it is asked for a separate identity, that plugin writes only the recipient.
		return nil, errors.New(`has only comments; add to it the line that "age-plugin-fido2-hmac -m" prints`)
	default:
		return nil, errors.New("has no identity in it")
	}
}

// claim notes that a recipient has its identity.
func (c *content) claim(recipient string) {
	c.unpaired = slices.DeleteFunc(c.unpaired, func(l recipientLine) bool { return l.recipient == recipient })
}

// add adds the identity on a line. Its error names what the line has instead.
func (c *content) add(line, recipient string) error {
	errMistyped := errors.New("an identity that is cut short or mistyped")
	switch {
	case strings.HasPrefix(line, "AGE-PLUGIN-"):
		name, _, err := plugin.ParseIdentity(line)
		if err != nil {
			return errMistyped
		}
		p := pluginLine{name: name, identity: line}
		p.setRecipient(recipient)
		c.claim(p.recipient)
		c.plugins = append(c.plugins, p)
	case strings.HasPrefix(line, "AGE-SECRET-KEY-PQ-1"):
		key, err := age.ParseHybridIdentity(line)
		if err != nil {
			return errMistyped
		}
		c.natives = append(c.natives, native{identity: key, recipient: key.Recipient()})
	case strings.HasPrefix(line, "AGE-SECRET-KEY-1"):
		key, err := age.ParseX25519Identity(line)
		if err != nil {
			return errMistyped
		}
		c.natives = append(c.natives, native{identity: key, recipient: key.Recipient()})
	case strings.HasPrefix(line, "age1"):
		return errors.New("a recipient (the public half of an identity)")
	case strings.HasPrefix(line, "-----BEGIN"), strings.HasPrefix(line, "ssh-"):
		return errors.New("an SSH or PEM key in place of an age identity")
	default:
		return errors.New("something other than an identity or a comment")
	}
	return nil
}
