//go:build unix

package main

import (
	"os"
	"path/filepath"
	"testing"

	"gridauth/pkg/emulator"
)

const bashCompletion = "/usr/share/bash-completion/bash_completion"

// eachShell runs test in parallel for bash, zsh and fish, each with a new world.
func eachShell(t *testing.T, config emulator.Config, test func(t *testing.T, w *world, shell string)) {
	for _, shell := range []string{"bash", "zsh", "fish"} {
		t.Run(shell, func(t *testing.T) {
			t.Parallel()
			need(t, shell)
			if _, err := os.Stat(bashCompletion); err != nil && shell == "bash" {
				skip(t, "bash-completion is not installed")
			}
			test(t, newWorld(t, config), shell)
		})
	}
}

// shell starts a real shell on a terminal, with its script from completions/.
func (w *world) shell(name string) *terminal {
	scripts := must(filepath.Abs("../../completions"))
	c := map[string]struct {
		args  []string
		setUp string
	}{
		"bash": {[]string{"--norc", "-i"}, "source " + bashCompletion + "; source " + scripts + "/gridauth.bash"},
		"zsh":  {[]string{"-f", "-i"}, "bindkey -e; fpath=(" + scripts + " $fpath); autoload compinit; compinit -u -D"},
		"fish": {[]string{"-i"}, "set fish_autosuggestion_enabled 0; source " + scripts + "/gridauth.fish"},
	}[name]
	// Or fish would start to read every manual page, in the background.
	check(os.MkdirAll(filepath.Join(w.home, ".local/share/fish/generated_completions"), 0o700))
	term := w.onTerminal(w.program(name, c.args...))
	return term.press(c.setUp + "; echo set''up" + enter).expect("setup")
}

// offlinePowerShell are the variables that let pwsh run with no network and no ICU.
var offlinePowerShell = []string{"POWERSHELL_TELEMETRY_OPTOUT=1", "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1"}
