package main

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"gridauth/pkg/emulator"
)

// A mishap is what befalls the machine at one of a command's writes.
type mishap string

const (
	killed   mishap = "killed"
	diskFull mishap = "disk full" // from that write on
)

// TestCrashes has each mishap strike the real binary at each system call by
// which it changes a file.
func TestCrashes(t *testing.T) {
	t.Parallel()
	b := newBatch(t, 4, 23)
	defer b.wait()
	// A sealed key exists only in Grid's reply, so a crash before its first
	// write must lose it. The old session is then all that can be left.
	for _, config := range []emulator.Config{
		{Protocol: emulator.August2026},
		{Protocol: emulator.May2026, KeepRefreshed: true},
		{Protocol: emulator.December2026},
	} {
		for _, f := range flows(config.Protocol) {
			trial := f
			w, _ := trial.prepare(t, config)
			_, writes := w.trace(trial.command, killed, -1)
			if writes == 0 && f.state != nil && f.setUp != nil {
				t.Fatalf("no writes were seen in %s", f.command)
			}
			for at := range writes {
				for _, m := range []mishap{killed, diskFull} {
					b.run(fmt.Sprintf("%s/%s/write %d/%s", config.Protocol, f.name(), at+1, m), func(t *testing.T) {
						crash(t, config, f, m, at)
					})
				}
			}
		}
	}
}

func crash(t *testing.T, config emulator.Config, f flow, m mishap, at int) {
	w, tookEffect := f.prepare(t, config)
	hadSession, recorded := len(w.sessions()) > 0, files(w.home)["gridauth/history.jsonl"]
	exit, _ := w.trace(f.command, m, at)
	done := tookEffect()
	if m == killed && exit != -1 || f.state != nil && (exit == 0 && !done || exit == 5 && done) {
		t.Fatalf("exit %d, and took effect is %v", exit, done)
	}
	if r := w.want(w.run("session list"), 0); strings.Contains(r.stderr, "damaged") {
		t.Fatal(r.stderr)
	}
	w.ok("history")
	if done && hadSession && files(w.home)["gridauth/history.jsonl"] == recorded {
		t.Fatal("a signed action left no trace in the history")
	}
	if f.is("lockdown") {
		checkLockdown(w, exit)
	}
	f.checkKeys(w, config.Protocol == emulator.May2026 && f.opensSession && !hadSession)
	w.ok("logout")
	if left := w.keys("session"); len(left) > 0 {
		t.Fatalf("logout left %v", left)
	}
}

// trace runs a command under ptrace, with a mishap at its write number at, or
// at none for -1. It returns the exit code, -1 if killed, and the writes seen.
func (w *world) trace(line string, m mishap, at int) (exit, writes int) {
	runtime.LockOSThread() // only the thread that starts a tracee may drive it
	defer runtime.UnlockOSThread()
	null := must(os.OpenFile(os.DevNull, os.O_RDWR, 0))
	defer func() { _ = null.Close() }()
	process, err := os.StartProcess(binary, append([]string{binary}, strings.Fields(line)...), &os.ProcAttr{
		Dir:   w.home,
		Env:   w.command(line).Environ(),
		Files: []*os.File{null, null, null},
		Sys:   &syscall.SysProcAttr{Ptrace: true, Setpgid: true},
	})
	if t, ok := w.TB.(*testing.T); ok && err != nil {
		skip(t, "ptrace is not allowed here: "+err.Error())
	}
	pid := process.Pid
	defer func() { _ = process.Release() }()

	const syscallStop = syscall.SIGTRAP | 0x80
	failing := map[int]bool{} // threads whose current call must return ENOSPC
	for first := true; ; first = false {
		var status syscall.WaitStatus
		thread, err := syscall.Wait4(-pid, &status, syscall.WALL, nil)
		if err == syscall.EINTR {
			continue
		}
		check(err)
		if !status.Stopped() {
			if thread == pid {
				return status.ExitStatus(), writes
			}
			continue
		}
		if first {
			check(syscall.PtraceSetOptions(pid, syscall.PTRACE_O_TRACECLONE|syscall.PTRACE_O_TRACESYSGOOD))
		}
		var regs syscall.PtraceRegs
		signal := status.StopSignal()
		// Errors from here on mean that the thread has died, which the next wait reports.
		if signal == syscallStop && syscall.PtraceGetRegs(thread, &regs) == nil {
			entering := regs.Rax == errno(syscall.ENOSYS)
			changes, needsSpace := w.classify(thread, &regs)
			switch {
			case failing[thread]:
				failing[thread], regs.Rax = false, errno(syscall.ENOSPC)
				_ = syscall.PtraceSetRegs(thread, &regs)
			case entering && changes:
				writes++
				if m == killed && writes-1 == at {
					_ = syscall.Kill(pid, syscall.SIGKILL)
				} else if m == diskFull && writes > at && needsSpace {
					failing[thread], regs.Orig_rax = true, ^uint64(0) // no such call
					_ = syscall.PtraceSetRegs(thread, &regs)
				}
			}
		}
		if signal == syscallStop || signal == syscall.SIGTRAP || signal == syscall.SIGSTOP {
			signal = 0 // the tracer's own
		}
		_ = syscall.PtraceSyscall(thread, int(signal))
	}
}

func errno(e syscall.Errno) uint64 { return -uint64(e) }

// classify says whether a system call changes a file, and whether a full disk would fail it.
func (w *world) classify(thread int, regs *syscall.PtraceRegs) (changes, needsSpace bool) {
	switch regs.Orig_rax {
	case syscall.SYS_WRITE, syscall.SYS_FSYNC:
		path, _ := os.Readlink(fmt.Sprintf("/proc/%d/fd/%d", thread, regs.Rdi))
		return strings.HasPrefix(path, w.home), true
	case syscall.SYS_MKDIRAT:
		return true, true
	case syscall.SYS_OPENAT:
		return regs.Rdx&syscall.O_TRUNC != 0, true
	case syscall.SYS_RENAMEAT:
		return true, false
	case syscall.SYS_UNLINKAT:
		return regs.Rdx == 0, false // os.Remove tries rmdir too
	default:
		return false, false
	}
}
