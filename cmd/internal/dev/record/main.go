// Record runs a login and a lockdown on a pseudo-terminal, and saves them for asciinema to play.
//
//	record BINARY FILE
//
// The binary talks to its built-in emulator, in a throwaway home. The output is its own,
// except that the user's name is replaced. The pauses are made up, for a reader's pace.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/creack/pty"

	"gridauth/cmd/internal/cmdline"
)

const seed = `accounts:
  - email: kim@example.com
    fullName: Kim Example
    credentials:
      - {type: PASSKEY, nickname: Lost iPhone, sessions: 1}
`

// A scene is a command, and the answers to its questions.
type scene struct {
	args    []string
	answers []answer
}

// An answer is the keys that are pressed once a question has appeared.
type answer struct {
	question string
	keys     string
}

func scenes() []scene {
	return []scene{
		{
			args:    []string{"login", "--customer", "kim@example.com"},
			answers: []answer{{question: "enter submit", keys: "000000\r"}},
		},
		{
			args:    []string{"lockdown", "Lost iPhone", "--customer", "kim@example.com", "--reason", "T-4821"},
			answers: []answer{{question: "[No]", keys: "y"}},
		},
	}
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: record BINARY FILE")
	}
	if err := record(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func record(binary, path string) error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	home, err := os.MkdirTemp("", "gridauth-record")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(home) }()
	command := func(args ...string) *exec.Cmd {
		cmd := exec.CommandContext(ctx, binary, args...) //nolint:gosec // The developer names the binary.
		cmd.Env = []string{"TERM=" + terminal, "GRIDAUTH_HOME=" + home, "GRIDAUTH_KEYSTORE=file", "GRIDAUTH_LOCAL=1"}
		return cmd
	}

	seedFile := filepath.Join(home, "seed.yaml")
	if err := os.WriteFile(seedFile, []byte(seed), 0o600); err != nil {
		return err
	}
	output, err := command("emulator", "reset", "--protocol", "latest", "--seed", seedFile).CombinedOutput()
	if err != nil {
		return fmt.Errorf("seeding the emulator: %w\n%s", err, output)
	}

	var c cast
	for _, s := range scenes() {
		c.typeLine(cmdline.Join(s.args))
		if err := play(&c, command(s.args...), s.answers); err != nil {
			return fmt.Errorf("%s: %w", s.args[0], err)
		}
	}
	me, err := user.Current()
	if err != nil {
		return err
	}
	content, err := c.encode(me.Username, home)
	if err != nil {
		return err
	}
	return os.WriteFile(path, content, 0o644) //nolint:gosec // Anyone may read documents.
}

// play runs cmd on a pseudo-terminal, answers it, and adds what it shows to c.
func play(c *cast, cmd *exec.Cmd, answers []answer) error {
	tty, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: columns, Rows: rows})
	if err != nil {
		return err
	}
	defer func() { _ = tty.Close() }()

	var shown string
	buffer := make([]byte, 1<<16)
	for {
		n, err := tty.Read(buffer)
		shown += string(buffer[:n])
		if err != nil {
			break // the command has closed its terminal
		}
		if len(answers) == 0 || !strings.Contains(ansi.Strip(shown), answers[0].question) {
			continue
		}
		c.show(shown, readingTime)
		shown = ""
		if _, err := tty.WriteString(answers[0].keys); err != nil {
			return err
		}
		answers = answers[1:]
	}
	if err := cmd.Wait(); err != nil {
		return fmt.Errorf("%w, after:\n%s", err, ansi.Strip(shown))
	}
	if len(answers) > 0 {
		return fmt.Errorf("it never showed %q", answers[0].question)
	}
	c.show(shown+"\r\n", readingTime)
	return nil
}
