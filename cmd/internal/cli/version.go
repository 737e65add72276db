package cli

import (
	"context"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/ui"
)

// resolveVersion prefers the linker's version to the one that Go stamps on a build.
func resolveVersion(linked string) string {
	if linked == "" {
		linked = "dev"
		if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
			linked = info.Main.Version
		}
	}
	return strings.TrimPrefix(linked, "v")
}

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Example: `  gridauth version
  gridauth version --jq .version`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			v := struct {
				Version string `json:"version"`
				Go      string `json:"go"`
				OS      string `json:"os"`
				Arch    string `json:"arch"`
			}{a.version, runtime.Version(), runtime.GOOS, runtime.GOARCH}
			return ui.Print(ctx, a.ui, v, func() { a.ui.Linef("gridauth %s (%s, %s/%s)", v.Version, v.Go, v.OS, v.Arch) })
		}),
	}
}
