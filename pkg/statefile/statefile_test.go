package statefile

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"
)

type counter struct{ N int }

func (c *counter) Validate() error {
	if c.N < 0 {
		return errors.New("negative")
	}
	return nil
}

func fileWith(t *testing.T, content string) (f File[counter], notices *[]string) {
	t.Helper()
	notices = new([]string)
	f = File[counter]{
		Path:    filepath.Join(t.TempDir(), "state.json"),
		Version: 1,
		Notify:  func(m string) { *notices = append(*notices, m) },
	}
	if err := os.WriteFile(f.Path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return f, notices
}

func TestDamagedFileIsSetAsideWhole(t *testing.T) {
	for _, content := range []string{
		"", `{"version":1,"data":{"N"`, "[]", "null", `{"version":1}`,
		`{"data":{}}`, `{"version":1,"data":{"N":-1}}`, "\x00\x00",
	} {
		f, notices := fileWith(t, content)
		if _, err := f.Peek(); !errors.Is(err, ErrDamaged) || len(*notices) > 0 {
			t.Errorf("%q: Peek gave %v", content, err)
		}
		if data, err := f.Read(t.Context()); data != nil || err != nil {
			t.Errorf("%q: Read gave %v, %v", content, data, err)
		}
		aside, _ := filepath.Glob(f.Path + ".damaged-*")
		if len(aside) != 1 || len(*notices) != 1 || !strings.Contains((*notices)[0], aside[0]) {
			t.Fatalf("%q: set aside as %v, with the notices %q", content, aside, *notices)
		}
		if kept, _ := os.ReadFile(aside[0]); string(kept) != content {
			t.Errorf("%q became %q", content, kept)
		}
	}
}

func TestNewerFileIsRefusedUntouched(t *testing.T) {
	const content = `{"data":["another shape"],"version":2}`
	f, _ := fileWith(t, content)
	if _, _, err := f.Lock(t.Context()); !errors.Is(err, ErrNewer) {
		t.Errorf("got %v", err)
	}
	if kept, _ := os.ReadFile(f.Path); string(kept) != content {
		t.Errorf("the file became %q", kept)
	}
}

func TestWritersTakeTurnsAndFilesArePrivate(t *testing.T) {
	f := File[counter]{Path: filepath.Join(t.TempDir(), "a", "b", "state.json"), Version: 1}
	var group sync.WaitGroup
	for range 16 {
		group.Go(func() {
			c, unlock, err := f.Lock(t.Context())
			if err != nil {
				t.Error(err)
				return
			}
			defer unlock()
			if c == nil {
				c = &counter{}
			}
			c.N++
			if err := f.Write(c); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if c, err := f.Peek(); err != nil || c.N != 16 {
		t.Errorf("got %v, %v", c, err)
	}
	for path, want := range map[string]os.FileMode{f.Path: 0o600, filepath.Dir(f.Path): 0o700} {
		if info, _ := os.Stat(path); info.Mode().Perm() != want && runtime.GOOS != "windows" {
			t.Errorf("%s is %v", path, info.Mode())
		}
	}
}

func TestLockGivesUp(t *testing.T) {
	path := filepath.Join(t.TempDir(), "state.json")
	unlock, err := Lock(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	defer unlock()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := Lock(ctx, path); err == nil || !strings.Contains(err.Error(), "another process") {
		t.Errorf("got %v", err)
	}
}

func TestAppendLineAfterATornOne(t *testing.T) {
	f, _ := fileWith(t, "whole\ntor")
	for _, line := range []string{"next", "last"} {
		if err := AppendLine(f.Path, []byte(line)); err != nil {
			t.Fatal(err)
		}
	}
	if got, _ := os.ReadFile(f.Path); string(got) != "whole\ntor\nnext\nlast\n" {
		t.Errorf("got %q", got)
	}
}
