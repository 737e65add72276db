package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

// lost returns what some release offered, and root does not.
func lost(t *testing.T, root *cobra.Command) (lines []string) {
	t.Helper()
	offered := Surface(root)
	releases, _ := filepath.Glob("testdata/released/*.txt")
	for _, release := range releases {
		recorded, err := os.ReadFile(release)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(recorded)) {
			line = strings.TrimSpace(line)
			if !slices.Contains(offered, line) && !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

func TestReleasedCommandsAndFlagsRemain(t *testing.T) {
	for _, line := range lost(t, Commands()) {
		t.Errorf("a release offered this, and it is gone: %s", line)
	}
}

func TestALossIsNoticed(t *testing.T) {
	root := Commands()
	logout, _, _ := root.Find([]string{"logout"})
	root.RemoveCommand(logout)
	root.PersistentFlags().Lookup("yes").Shorthand = ""
	want := []string{"gridauth -y", "gridauth logout", "gridauth logout --all-accounts"}
	if got := lost(t, root); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
