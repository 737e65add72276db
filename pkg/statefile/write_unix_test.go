//go:build unix

package statefile

import (
	"os"
	"path/filepath"
	"testing"
)

func TestReplaceTakesNoModeFromAStrayFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "report.json")
	if err := os.WriteFile(path+nextSuffix, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Chmod(path+nextSuffix, 0o666); err != nil {
		t.Fatal(err)
	}
	if err := Replace(path, []byte("private")); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(path); err != nil || info.Mode() != 0o600 {
		t.Errorf("got %v, %v", info, err)
	}
}
