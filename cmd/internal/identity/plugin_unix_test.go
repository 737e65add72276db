//go:build unix

package identity

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"filippo.io/age"
	"filippo.io/age/plugin"
)

// The wait ends here by an interrupt. TestASilentPluginIsNotWaitedForForEver shows that a timeout ends it too.
func TestAPluginThatIsNoLongerWaitedForIsKilled(t *testing.T) {
	// The plugin's child opens a pipe, which ends only when that child has.
	dir := t.TempDir()
	pipe := filepath.Join(dir, "alive")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	script := "#!/bin/sh\ntrap '' INT TERM\n(sleep 40 && echo survived) >'" + pipe + "' &\nwait\n"
	if err := os.WriteFile(filepath.Join(dir, "age-plugin-deaf"), []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	ctx, interrupt := context.WithCancel(t.Context())
	said := make(chan string, 1)
	go func() {
		alive := must(os.Open(pipe))
		defer func() { _ = alive.Close() }()
		interrupt()
		said <- string(must(io.ReadAll(alive)))
	}()

	ciphertext := must(fileOf(t, must(age.GenerateX25519Identity()).String()).Encrypt(t.Context(), nil))
	_, err := fileOf(t, plugin.EncodeIdentity("deaf", nil)).Decrypt(ctx, ciphertext)
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	if text := <-said; text != "" {
		t.Errorf("the plugin %s", text)
	}
}
