// Generate writes what is derived from the command tree.
//
//	generate docs DIR        DIR/completions/ and DIR/docs/commands.md
//	generate man DIR         a gzipped manual page for each command
//	generate surface FILE    every command and flag, to record a release
package main

import (
	"bytes"
	"compress/gzip"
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
	const usage = "usage: generate docs|man DIR, or generate surface FILE"
	if len(os.Args) != 3 {
		log.Fatal(usage)
	}
	root := cli.Commands()
	path := os.Args[2]
	var err error
	switch os.Args[1] {
	case "docs":
		err = writeDocs(root, path)
	case "man":
		err = writeManPages(root, path)
	case "surface":
		err = writeSurface(root, path)
	default:
		log.Fatal(usage)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func writeFile(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil { //nolint:gosec // Anyone may read documents.
		return err
	}
	return os.WriteFile(path, content, 0o644) //nolint:gosec // Anyone may read documents.
}

// allCommands returns cmd and every command under it.
func allCommands(cmd *cobra.Command) []*cobra.Command {
	list := []*cobra.Command{cmd}
	for _, sub := range cmd.Commands() {
		list = append(list, allCommands(sub)...)
	}
	return list
}

// writeDocs writes the completion scripts and the command reference.
func writeDocs(root *cobra.Command, dir string) error {
	scriptNames := map[string]string{
		"bash":       "gridauth.bash",
		"zsh":        "_gridauth",
		"fish":       "gridauth.fish",
		"powershell": "gridauth.ps1",
	}
	for shell, name := range scriptNames {
		var script bytes.Buffer
		if err := completion.Write(&script, shell); err != nil {
			return err
		}
		if err := writeFile(filepath.Join(dir, "completions", name), script.Bytes()); err != nil {
			return err
		}
	}
	return writeFile(filepath.Join(dir, "docs", "commands.md"), reference(root))
}

func writeSurface(root *cobra.Command, path string) error {
	text := strings.Join(cli.Surface(root), "\n") + "\n"
	return writeFile(path, []byte(text))
}

// flagsWidth is the width that the reference wraps the help of flags to.
const flagsWidth = 100

// reference returns docs/commands.md: a table of the commands, the global flags, and a section for each command.
func reference(root *cobra.Command) []byte {
	var commands []*cobra.Command
	for _, cmd := range allCommands(root) {
		if !cmd.HasSubCommands() {
			commands = append(commands, cmd)
		}
	}

	var page bytes.Buffer
	page.WriteString("# Command reference\n\n")
	page.WriteString("<!-- Written by `make generate` from the commands' help. -->\n\n")
	page.WriteString("Output formats and exit codes are in [Scripting](scripting.md).\n\n")
	page.WriteString("| Command | What it does |\n|---|---|\n")
	for _, cmd := range commands {
		name := commandName(cmd)
		anchor := strings.ReplaceAll(name, " ", "-")
		fmt.Fprintf(&page, "| [`%s`](#%s) | %s |\n", name, anchor, cmd.Short)
	}

	page.WriteString("\n## Global flags\n")
	writeCodeBlock(&page, root.PersistentFlags().FlagUsagesWrapped(flagsWidth))
	for _, cmd := range commands {
		writeCommandSection(&page, cmd)
	}
	return page.Bytes()
}

// commandName returns a name such as "accounts list".
func commandName(cmd *cobra.Command) string {
	return strings.TrimPrefix(cmd.CommandPath(), "gridauth ")
}

func writeCommandSection(page *bytes.Buffer, cmd *cobra.Command) {
	description := cmd.Long
	if description == "" {
		description = cmd.Short + "."
	}
	fmt.Fprintf(page, "\n## %s\n\n%s\n", commandName(cmd), description)
	synopsis := cmd.Parent().CommandPath() + " " + cmd.Use
	writeCodeBlock(page, synopsis+"\n"+cmd.LocalFlags().FlagUsagesWrapped(flagsWidth))
	page.WriteString("\nExamples:\n")
	writeCodeBlock(page, cmd.Example)
}

func writeCodeBlock(page *bytes.Buffer, text string) {
	if text != "" {
		fmt.Fprintf(page, "\n```text\n%s\n```\n", strings.TrimRight(text, "\n"))
	}
}

func writeManPages(root *cobra.Command, dir string) error {
	for _, cmd := range allCommands(root) {
		page, err := gzippedManPage(cmd)
		if err != nil {
			return err
		}
		name := strings.ReplaceAll(cmd.CommandPath(), " ", "-") + ".1.gz"
		if err := writeFile(filepath.Join(dir, name), page); err != nil {
			return err
		}
	}
	return nil
}

func gzippedManPage(cmd *cobra.Command) ([]byte, error) {
	header := &doc.GenManHeader{Section: "1", Source: "gridauth", Manual: "gridauth manual"}
	// Cobra takes the date from SOURCE_DATE_EPOCH. Without that, a fixed date keeps builds reproducible.
	if os.Getenv("SOURCE_DATE_EPOCH") == "" {
		header.Date = new(time.Unix(0, 0).UTC())
	}
	cmd.DisableAutoGenTag = true

	var page bytes.Buffer
	compressor := gzip.NewWriter(&page)
	if err := doc.GenMan(cmd, header, compressor); err != nil {
		return nil, err
	}
	if err := compressor.Close(); err != nil {
		return nil, err
	}
	return page.Bytes(), nil
}
