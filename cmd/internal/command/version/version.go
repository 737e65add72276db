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

func run(ctx context.Context, o *options) error {
	v := struct {
		Version string `json:"version"`
		Go      string `json:"go"`
		OS      string `json:"os"`
		Arch    string `json:"arch"`
	}{o.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH}
	return ui.Print(ctx, o.UI, v, func() { o.UI.Linef("gridauth %s (%s, %s/%s)", v.Version, v.Go, v.OS, v.Arch) })
}

// Resolve prefers the linker's version to the one that Go stamps on a build.
func Resolve(linked string) string {
	if linked == "" {
		linked = "dev"
		if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
			linked = info.Main.Version
		}
	}
	return strings.TrimPrefix(linked, "v")
}
