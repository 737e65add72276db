//go:build unix

package identity

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"filippo.io/age"
	"filippo.io/age/plugin"
)

func TestAPluginThatTimesOutIsKilled(t *testing.T) {
	// The plugin and its child hold a pipe open, so that ends only when both have.
	dir := t.TempDir()
	pipe := filepath.Join(dir, "alive")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	script := "#!/bin/sh\ntrap '' INT TERM\nexec 3>'" + pipe + "'\nsleep 40 &\nwait\necho survived >&3\n"
	if err := os.WriteFile(filepath.Join(dir, "age-plugin-deaf"), []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	said := make(chan string, 1)
	go func() {
		alive := must(os.Open(pipe))
		defer func() { _ = alive.Close() }()
		said <- string(must(io.ReadAll(alive)))
	}()

	ciphertext := must(fileOf(t, must(age.GenerateX25519Identity()).String()).Encrypt(t.Context(), nil))
	file := fileOf(t, plugin.EncodeIdentity("deaf", nil))
	file.patience = 2 * time.Second
	if _, err := file.Decrypt(t.Context(), ciphertext); err == nil || !strings.Contains(err.Error(), "gave no answer") {
		t.Errorf("got %v", err)
	}
	if text := <-said; text != "" {
		t.Errorf("the plugin %s", text)
	}
}
