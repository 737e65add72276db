// Package version is "gridauth version".
package version

import (
	"context"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/term/ui"
)

type options struct {
	UI      *ui.UI
	Version string
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	o := &options{UI: f.UI, Version: f.Version}
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Example: `  gridauth version
  gridauth version --jq .version`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return run(cmd.Context(), o) },
	}
}

// result is the JSON result.
type result struct {
	Version string `json:"version"`
	Go      string `json:"go"`
	OS      string `json:"os"`
	Arch    string `json:"arch"`
}

func run(ctx context.Context, o *options) error {
	r := result{Version: o.Version, Go: runtime.Version(), OS: runtime.GOOS, Arch: runtime.GOARCH}
	return ui.Print(ctx, o.UI, r, func() {
		o.UI.Linef("gridauth %s (%s, %s/%s)", r.Version, r.Go, r.OS, r.Arch)
	})
}

// Resolve returns the version to show, without a leading v. That is the one that was given
// to the linker, or else the one that Go recorded in the binary, or else "dev".
func Resolve(linked string) string {
	if linked != "" {
		return strings.TrimPrefix(linked, "v")
	}
	info, ok := debug.ReadBuildInfo()
	if ok && strings.HasPrefix(info.Main.Version, "v") {
		return strings.TrimPrefix(info.Main.Version, "v")
	}
	return "dev"
}
