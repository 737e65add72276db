package simulation

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"gridauth/cmd/internal/cli"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ui"
)

// What can go wrong with a process.
const (
	outputFails = "standard output fails"
	interrupted = "Ctrl-C"
	killed      = "killed"
	sharesHome  = "another process uses the home"
)

// run runs a command line, and makes the checks that need not wait for late requests.
func (o *operator) run(args []string) *run {
	r := o.newRun(args)
	if !o.w.network.calm && o.w.chance(0.2) {
		r.mishap = oneOf(o.w, outputFails, interrupted, killed)
	}
	r.execute()
	o.judge(r)
	return r
}

// runTogether is [operator.run] for two command lines at once. The second starts a moment after the first.
func (o *operator) runTogether(firstArgs, secondArgs []string) (first, second *run) {
	w := o.w
	w.met.add("process", sharesHome)
	first = o.newRun(firstArgs)
	second = o.newRun(secondArgs)
	first.beside = second
	second.beside = first
	first.disturbed = true
	second.disturbed = true

	lead := time.Millisecond + time.Duration(w.random.Int64N(int64(10*latency)))
	var both sync.WaitGroup
	both.Go(first.execute)
	time.Sleep(lead)
	both.Go(second.execute)
	both.Wait()
	o.judge(first, second)
	return first, second
}

// reason tells the entries of two processes apart in the history.
func (r *run) reason() string { return fmt.Sprintf("T-%d", r.number) }

func (o *operator) newRun(args []string) *run {
	r := &run{w: o.w, number: len(o.runs) + 1, task: o.tasks, args: args, words: withoutAccount(args)}
	r.command = commandOf(r.words)
	r.first = o.w.truth.latest()
	r.heldBefore = o.w.keys.heldSessions()
	o.runs = append(o.runs, r)
	return r
}

// A process is a run while it lasts.
type process struct {
	run    *run
	cancel context.CancelFunc
	// stopped reports that it has been interrupted or killed.
	stopped bool
	// homeAtKill is nil unless it has been killed.
	homeAtKill files
}

func (r *run) execute() {
	w := r.w
	w.story.tell("command %d: gridauth %s", r.number, strings.Join(r.args, " "))
	args := []string{"--json", "--yes"}
	if r.beside != nil {
		args = append(args, "--reason", r.reason())
	}
	stdoutMode := os.O_WRONLY
	if r.mishap == outputFails {
		stdoutMode = os.O_RDONLY
		r.noteMishap()
	}
	stdin := r.openStream("stdin", os.O_RDONLY)
	stdout := r.openStream("stdout", stdoutMode)
	stderr := r.openStream("stderr", os.O_WRONLY)

	ctx, cancel := context.WithCancel(w.t.Context())
	defer cancel()
	p := &process{run: r, cancel: cancel}
	link := w.network.connect(p)
	r.exit = cli.Run(ctx, ui.New(stdin, stdout, stderr), env.Process{Version: "0.0.0", Network: link},
		append(args, r.args...))
	link.disconnect()

	w.must(stdin.Close())
	r.stdout = r.closeAndRead(stdout)
	r.stderr = r.closeAndRead(stderr)
	if p.isDead() {
		p.undoWhatCameAfterTheKill()
	}
	r.readFailure()
	w.truth.expire()
	r.last = w.truth.latest()
	r.endedAt = time.Now()
	r.tell()
}

func (r *run) noteMishap() {
	r.w.story.tell("    MISHAP: %s", r.mishap)
	r.w.met.add("process", r.mishap)
}

func (r *run) openStream(name string, mode int) *os.File {
	f, err := os.OpenFile(filepath.Join(r.w.dir, fmt.Sprint(name, r.number)), mode|os.O_CREATE, 0o600)
	r.w.must(err)
	return f
}

func (r *run) closeAndRead(f *os.File) []byte {
	r.w.must(f.Close())
	content, err := os.ReadFile(f.Name())
	r.w.must(err)
	return bytes.TrimSpace(content)
}

// mayStop is called while the process waits for a reply. If it is to be interrupted or killed,
// that is likeliest at a request that changes something, or at the next one.
func (p *process) mayStop(nearChange bool) {
	r := p.run
	if p.stopped || r.mishap != interrupted && r.mishap != killed {
		return
	}
	odds := 0.05
	if nearChange {
		odds = 0.4
	}
	if !r.w.chance(odds) {
		return
	}
	p.stopped = true
	r.disturbed = true
	r.noteMishap()
	if r.mishap == killed {
		p.homeAtKill = r.w.readFiles(r.w.home)
	}
	p.cancel()
}

func (p *process) isDead() bool { return p.homeAtKill != nil }

// undoWhatCameAfterTheKill makes a kill of what was only a cancellation. A goroutine cannot be
// killed, so the command ran on to its end with no network, and tidied up as it never would have.
func (p *process) undoWhatCameAfterTheKill() {
	r := p.run
	r.exit = exitKilled
	r.stdout = nil
	r.stderr = nil
	r.w.must(os.RemoveAll(r.w.home))
	for path, content := range p.homeAtKill {
		r.w.must(os.MkdirAll(filepath.Dir(path), 0o700))
		r.w.must(os.WriteFile(path, content, 0o600))
	}
}

// files has the content of each file, by its path.
type files map[string][]byte

// readFiles reads all that is under a folder, which need not exist.
func (w *world) readFiles(dir string) files {
	all := files{}
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			all[path], err = os.ReadFile(path)
		}
		return err
	})
	if !os.IsNotExist(err) {
		w.must(err)
	}
	return all
}
