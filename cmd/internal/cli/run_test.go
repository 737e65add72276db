package cli

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"weak"

	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ui"
)

// The menu runs many commands in one process, and the simulation runs thousands.
func TestFinishedCommandLeavesNothingInMemory(t *testing.T) {
	t.Setenv("GRIDAUTH_HOME", t.TempDir())
	u := ui.Silent()
	used := weak.Make(u)
	if exit := Run(t.Context(), u, env.Process{}, []string{"version"}); exit != 0 {
		t.Fatalf("exit %d", exit)
	}
	runtime.GC()
	if used.Value() != nil {
		t.Error("something still refers to the command's UI")
	}
}

func TestEveryFormOfTabCompletesFlags(t *testing.T) {
	t.Setenv("GRIDAUTH_HOME", t.TempDir())
	// The last is what a shell sends for an alias of "gridauth --local".
	for _, request := range []string{"__complete", "__completeNoDesc", "--local __complete"} {
		out, err := os.Create(filepath.Join(t.TempDir(), "out"))
		if err != nil {
			t.Fatal(err)
		}
		Run(t.Context(), ui.New(out, out, out), env.Process{}, strings.Fields(request+" login --keystore k"))
		if err := out.Close(); err != nil {
			t.Fatal(err)
		}
		offered, err := os.ReadFile(out.Name())
		if err != nil || !strings.HasPrefix(string(offered), "keyring") {
			t.Errorf("%s offered %q, %v", request, offered, err)
		}
	}
}
