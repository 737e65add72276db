package cli

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"gridauth/cmd/internal/config"
)

func helpOn(t *testing.T, args ...string) string {
	t.Helper()
	var out strings.Builder
	root := Commands()
	root.SetOut(&out)
	root.SetArgs(append([]string{"help"}, args...))
	if err := root.Execute(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// captures returns the first group of each match of pattern.
func captures(pattern, text string) []string {
	var found []string
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

// source returns the Go code in dirs, without tests and development tools.
func source(t *testing.T, dirs ...string) string {
	t.Helper()
	var code strings.Builder
	read := func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.Name() == "dev" || entry.Name() == "testdata" {
			return fs.SkipDir
		}
		if filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") {
			return nil
		}
		content, err := os.ReadFile(path)
		code.Write(content)
		return err
	}
	for _, dir := range dirs {
		if err := filepath.WalkDir(dir, read); err != nil {
			t.Fatal(err)
		}
	}
	return code.String()
}

func TestHelpListsTheVariablesThatAreRead(t *testing.T) {
	code := source(t, "..", "../../../pkg")
	const reading = `(?:Getenv\(|LookupEnv\(|xdgDir\(|fromVariables\((?:"\w+", )?|Variable\(|Variable += )`
	read := captures(reading+`"([A-Z_]+)"`, code)
	read = append(read, captures(`fromVariables\("([A-Z_]+)"`, code)...)
	for _, key := range captures(`\bKey[A-Z]\w* += "([a-z-]+)"`, source(t, "../config", "../env")) {
		if key != "customer" { // the one such flag that has no variable
			read = append(read, config.Variable(key))
		}
	}
	// These are read by Go's own library, or by a name that is put together.
	read = append(read, "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY", "SSL_CERT_FILE", "SSL_CERT_DIR")

	listed := captures(`(?m)^  ([A-Z_]+)\b`, helpOn(t, "environment"))
	for _, name := range read {
		if !slices.Contains(listed, name) {
			t.Errorf("%s is read, but is not in the help", name)
		}
	}
	for _, name := range listed {
		if !slices.Contains(read, name) {
			t.Errorf("%s is in the help, but is not read", name)
		}
	}
}

func TestHelpListsTheExitCodes(t *testing.T) {
	defined := captures(`\bExit[A-Z]\w* += (\d+)`, source(t, "../failure"))
	listed := captures(`(?m)^  (\d+) `, helpOn(t, "exit-codes"))
	if len(listed) == 0 || !slices.Equal(listed, defined) {
		t.Errorf("the help has %v, and the code has %v", listed, defined)
	}
}

func TestTopicsAreListedAndFit(t *testing.T) {
	for _, topic := range topics() {
		if !strings.Contains(helpOn(t), "help "+topic.name) {
			t.Errorf("the help does not mention %s", topic.name)
		}
		if !strings.Contains(helpOn(t, "help"), topic.about) {
			t.Errorf("the help of help does not list %s", topic.name)
		}
		for line := range strings.SplitSeq(helpOn(t, topic.name), "\n") {
			if len(line) > helpWidth {
				t.Errorf("%s: too wide: %s", topic.name, line)
			}
		}
	}
}

func TestHelpNamesEveryFlagAndKeepsTheGlobalOnesShort(t *testing.T) {
	walk(Commands(), func(cmd *cobra.Command) {
		help := helpOn(t, strings.Fields(cmd.CommandPath())[1:]...)
		named := captures(`--([a-z0-9-]+)`, help)
		isNamed := func(flag *pflag.Flag) {
			if !flag.Hidden && !slices.Contains(named, flag.Name) {
				t.Errorf("the help of %s lacks --%s", cmd.CommandPath(), flag.Name)
			}
		}
		cmd.LocalFlags().VisitAll(isNamed)
		cmd.InheritedFlags().VisitAll(isNamed)
		if _, global, _ := strings.Cut(help, "Global flags"); strings.Count(global, "\n") > 4 {
			t.Errorf("%s: the global flags are long:%s", cmd.CommandPath(), global)
		}
	})
	if help := helpOn(t, "lockdown"); strings.Count(help, "\n") > 48 {
		t.Errorf("the help of lockdown is long:\n%s", help)
	}
}
