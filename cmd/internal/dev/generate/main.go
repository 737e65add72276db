// Generate writes what is derived from the command tree.
//
//	generate docs DIR        DIR/completions/ and DIR/docs/commands.md
//	generate man DIR         a gzipped manual page for each command
//	generate surface FILE    every command and flag, to record a release
package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"

	"gridauth/cmd/internal/cli"
	"gridauth/cmd/internal/command/completion"
)

func main() {
	log.SetFlags(0)
	generators := map[string]func(*cobra.Command, string) error{"docs": docs, "man": manPages, "surface": surface}
	if len(os.Args) != 3 || generators[os.Args[1]] == nil {
		log.Fatal("usage: generate docs|man DIR, or generate surface FILE")
	}
	if err := generators[os.Args[1]](cli.Commands(), os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func write(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil { //nolint:gosec // Documents are for everyone.
		return err
	}
	return os.WriteFile(path, content, 0o644) //nolint:gosec // Likewise.
}

// all returns cmd and every command under it.
func all(cmd *cobra.Command) []*cobra.Command {
	list := []*cobra.Command{cmd}
	for _, sub := range cmd.Commands() {
		list = append(list, all(sub)...)
	}
	return list
}

func docs(root *cobra.Command, dir string) error {
	for shell, name := range map[string]string{"bash": "gridauth.bash", "zsh": "_gridauth", "fish": "gridauth.fish", "powershell": "gridauth.ps1"} {
		var script bytes.Buffer
		if err := completion.Write(&script, root, shell); err != nil {
			return err
		}
		if err := write(filepath.Join(dir, "completions", name), script.Bytes()); err != nil {
			return err
		}
	}
	return write(filepath.Join(dir, "docs", "commands.md"), reference(root))
}

func surface(root *cobra.Command, path string) error {
	return write(path, []byte(strings.Join(cli.Surface(root), "\n")+"\n"))
}

func reference(root *cobra.Command) []byte {
	var index, body bytes.Buffer
	block := func(text string) {
		if text != "" {
			fmt.Fprintf(&body, "\n```text\n%s\n```\n", strings.TrimRight(text, "\n"))
		}
	}
	body.WriteString("\n## Global flags\n")
	block(root.PersistentFlags().FlagUsagesWrapped(100))
	for _, cmd := range all(root) {
		if cmd.HasSubCommands() {
			continue
		}
		name := strings.TrimPrefix(cmd.CommandPath(), "gridauth ")
		fmt.Fprintf(&index, "| [`%s`](#%s) | %s |\n", name, strings.ReplaceAll(name, " ", "-"), cmd.Short)
		description := cmd.Long
		if description == "" {
			description = cmd.Short + "."
		}
		fmt.Fprintf(&body, "\n## %s\n\n%s\n", name, description)
		block(cmd.Parent().CommandPath() + " " + cmd.Use + "\n" + cmd.LocalFlags().FlagUsagesWrapped(100))
		body.WriteString("\nExamples:\n")
		block(cmd.Example)
	}
	return []byte("# Command reference\n\n<!-- Written by `make generate` from the commands' help. -->\n\n" +
		"Output formats and exit codes are in [Scripting](scripting.md).\n\n| Command | What it does |\n|---|---|\n" + index.String() + body.String())
}

func manPages(root *cobra.Command, dir string) error {
	for _, cmd := range all(root) {
		var page bytes.Buffer
		zipper := gzip.NewWriter(&page)
		// Cobra takes the date from SOURCE_DATE_EPOCH; without it, a fixed one keeps builds reproducible.
		header := &doc.GenManHeader{Section: "1", Source: "gridauth", Manual: "gridauth manual"}
		if os.Getenv("SOURCE_DATE_EPOCH") == "" {
			header.Date = new(time.Unix(0, 0).UTC())
		}
		cmd.DisableAutoGenTag = true
		name := strings.ReplaceAll(cmd.CommandPath(), " ", "-") + ".1.gz"
		if err := errors.Join(doc.GenMan(cmd, header, zipper), zipper.Close(), write(filepath.Join(dir, name), page.Bytes())); err != nil {
			return err
		}
	}
	return nil
}
