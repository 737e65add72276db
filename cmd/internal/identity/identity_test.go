package identity

import (
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"filippo.io/age"
	"filippo.io/age/plugin"
	"filippo.io/age/tag"
	"golang.org/x/text/encoding/unicode"

	"gridauth/cmd/internal/term/ui"
)

// Plugins are tested through the binary, in cmd/gridauth.

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func fileOf(t *testing.T, content string) *File {
	t.Helper()
	path := filepath.Join(t.TempDir(), "identity.txt")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return &File{Path: path, UI: ui.Silent()}
}

func TestEveryFormOfAFileIsTheSameIdentity(t *testing.T) {
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	for _, key := range []string{
		must(age.GenerateX25519Identity()).String(),
		must(age.GenerateHybridIdentity()).String(),
	} {
		ciphertext := must(fileOf(t, key).Encrypt(t.Context(), []byte("hush")))
		for name, content := range map[string]string{
			"as age-keygen writes it": "# created: 2026-12-01T09:00:00Z\n# public key: age1…\n" + key + "\n",
			"CRLF":                    "# Kim's\r\n\r\n" + key + "\r\n",
			"a byte-order mark":       "\ufeff" + key,
			"from PowerShell":         must(utf16.String("# Kim's\r\n" + key + "\r\n")),
			"padded":                  "  # indented\n\t" + key + "  \n",
			"an old code page":        "# Zo\xeb\r\n" + key + "\r\n",
			"after another":           must(age.GenerateX25519Identity()).String() + "\n" + key,
		} {
			got, err := fileOf(t, content).Decrypt(t.Context(), ciphertext)
			if string(got) != "hush" {
				t.Errorf("%s: got %q, %v", name, got, err)
			}
		}
	}
}

func TestErrorsNameTheCauseAndNoKey(t *testing.T) {
	identity := must(age.GenerateX25519Identity())
	key := identity.String()
	ofPlugin := plugin.EncodeIdentity("token", []byte(key))
	for content, want := range map[string]string{
		"":                                    "has no identity",
		"# only a comment":                    "has no identity",
		"# public key: age1fido2-hmac1qq\n\n": "age-plugin-fido2-hmac -m",
		"# a\n" + key[:60]:                    "cut short or mistyped on line 2",
		ofPlugin[:60]:                         "cut short or mistyped on line 1",
		"key = " + key:                        "other than an identity",
		identity.Recipient().String():         "a recipient",
		"age-encryption.org/v1\n\xff":         "is itself encrypted",
		"-----BEGIN AGE ENCRYPTED FILE-----":  "is itself encrypted",
		"ssh-ed25519 AAAA":                    "SSH",
		ofPlugin:                              "age-plugin-token, which is not installed",
	} {
		err := fileOf(t, content).Check(t.Context())
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), key[20:30]) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func TestARecipientGoesWithTheIdentityBelowIt(t *testing.T) {
	ours := plugin.EncodeRecipient("token", []byte("key"))
	theirs := plugin.EncodeRecipient("other", []byte("key"))
	x25519 := must(age.GenerateX25519Identity()).Recipient().String()
	hybrid := must(age.GenerateHybridIdentity()).Recipient().String()
	// This is the generator of P-256, compressed.
	point := must(hex.DecodeString("036b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296"))
	tagged := must(tag.NewClassicRecipient(point)).String()
	identity := plugin.EncodeIdentity("token", nil)
	for above, want := range map[string]string{
		"#       Serial: 1, Slot: 1\n#    Recipient: " + ours:      ours,
		"# Created: today\r\n# Recipient: " + tagged + "\r\n":      tagged,
		"# Recipient: " + tagged + "\n# Legacy recipient: " + ours: tagged,
		"# public key: " + x25519:                                  x25519,
		"# public key: " + hybrid:                                  hybrid,
		"# public key: " + theirs:                                  "",
		"# Recipient: " + ours[:20]:                                "",
		"# Recipient: " + ours + "\n" + identity:                   "",
		"# Recipient: " + ours + "\n# " + identity:                 "",
	} {
		plugins := must(parse([]byte(above + "\n" + identity))).plugins
		last := plugins[len(plugins)-1]
		got := last.recipient
		if last.nativeRecipient != nil {
			got = fmt.Sprint(last.nativeRecipient)
		}
		if got != want {
			t.Errorf("%.100q: got %.100q", above, got)
		}
	}
}

func TestNoLockLeavesOutATokenThatTheFileNames(t *testing.T) {
	fido := "# public key: " + plugin.EncodeRecipient("fido2-hmac", []byte("first")) + "\n"
	spare := "# public key: " + plugin.EncodeRecipient("fido2-hmac", []byte("spare")) + "\n"
	magic := plugin.EncodeIdentity("fido2-hmac", nil) + "\n"
	native := must(age.GenerateX25519Identity()).String() + "\n"
	for content, line := range map[string]string{
		fido + spare + magic: "line 1 ",
		fido + magic + spare: "line 3 ",
		fido + native:        "line 1 ",
		fido + plugin.EncodeIdentity("yubikey", nil): "line 1 ",
	} {
		_, err := fileOf(t, content).Encrypt(t.Context(), nil)
		if err == nil || !strings.Contains(err.Error(), line) {
			t.Errorf("%q: got %v, want %q", content, err, line)
		}
	}

	// A token that is commented out is meant to be left out, and what is locked already still opens.
	ciphertext := must(fileOf(t, fido+"#"+magic+native).Encrypt(t.Context(), []byte("hush")))
	if got, err := fileOf(t, fido+native).Decrypt(t.Context(), ciphertext); string(got) != "hush" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestASilentPluginIsNotWaitedForForEver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newConversation(ui.Silent(), "age-plugin-token", time.Minute)
		late := make(chan error)
		start := time.Now()
		err := c.run(t.Context(), func() error {
			// A person takes an hour at a prompt, and then the plugin says nothing for as long.
			_ = c.onTerminal(func() error {
				time.Sleep(time.Hour)
				return nil
			})
			time.Sleep(time.Hour)
			late <- c.onTerminal(func() error { return nil })
			return nil
		})
		if err == nil || time.Since(start) != time.Hour+time.Minute {
			t.Errorf("got %v after %v", err, time.Since(start))
		}
		if err := <-late; err == nil {
			t.Error("a request reached the terminal after the wait had ended")
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("# a\r\nAGE-PLUGIN-BATCHPASS-1JCS0Q6\r\n"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		c, err := parse(raw)
		if err != nil {
			return
		}
		for _, p := range c.plugins {
			if filepath.Base(p.program()) != p.program() {
				t.Errorf("%q is a path", p.program())
			}
		}
	})
}
