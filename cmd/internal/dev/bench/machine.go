//go:build unix

package main

import (
	"io"
	"log"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"gridauth/pkg/emulator"
)

// A machine is a user's computer: a home folder, and the variables that point gridauth at an emulator.
type machine struct {
	binary string
	home   string
	env    []string
	// accountID is its default account.
	accountID string
}

// newMachine returns a machine with an empty home folder and the file keystore.
func (b bench) newMachine(baseURL string) machine {
	home := must(os.MkdirTemp(b.dir, "home"))
	env := []string{
		"PATH=" + os.Getenv("PATH"),
		"HOME=" + home,
		"GRIDAUTH_HOME=" + home,
		"GRIDAUTH_KEYSTORE=file",
		"GRIDAUTH_SANDBOX=1",
		"GRID_BASE_URL=" + baseURL,
		"GRID_CLIENT_ID=" + emulator.ClientID,
		"GRID_CLIENT_SECRET=" + emulator.ClientSecret,
	}
	return machine{binary: b.binary, home: home, env: env}.on(emulator.AccountID)
}

// on returns the same machine with another default account.
func (m machine) on(accountID string) machine {
	m.accountID = accountID
	return m.with("GRIDAUTH_ACCOUNT=" + accountID)
}

// with returns the same machine with more variables, which override those that it has.
func (m machine) with(variables ...string) machine {
	m.env = slices.Concat(m.env, variables)
	return m
}

// run times a gridauth command, and discards its output.
func (m machine) run(command string) sample {
	return m.runProgram(io.Discard, m.binary, strings.Fields(command)...)
}

// output times a gridauth command, and returns its output too.
func (m machine) output(command string) (string, sample) {
	var out strings.Builder
	s := m.runProgram(&out, m.binary, strings.Fields(command)...)
	return out.String(), s
}

// curl times the request that "credentials list" makes.
func (m machine) curl(baseURL string) sample {
	user := emulator.ClientID + ":" + emulator.ClientSecret
	url := baseURL + "/auth/credentials?accountId=" + emulator.AccountID
	return m.runProgram(io.Discard, "curl", "--silent", "--fail", "--user", user, url)
}

func (m machine) runProgram(stdout io.Writer, program string, args ...string) sample {
	var stderr strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Env = m.env
	cmd.Stdout = stdout
	cmd.Stderr = &stderr

	start := time.Now()
	if err := cmd.Run(); err != nil {
		log.Panicf("%s: %v\n%s", cmd, err, &stderr)
	}
	elapsed := time.Since(start)
	cpu := cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	return sample{elapsed: elapsed, cpu: cpu, megabytes: peakMegabytesOf(cmd.ProcessState)}
}

func peakMegabytesOf(process *os.ProcessState) float64 {
	usage, ok := process.SysUsage().(*syscall.Rusage)
	if !ok {
		return 0
	}
	bytes := float64(usage.Maxrss)
	if runtime.GOOS != "darwin" {
		bytes *= 1024 // other systems count in KiB
	}
	return bytes / 1e6
}

// A job is a command to time.
type job struct {
	command string
	// prepare, if set, is an untimed command that runs first, so that each round finds the account the same.
	prepare string
}

const loginCommand = "login --otp " + emulator.OTP

func loginJob() job {
	return job{command: loginCommand, prepare: "logout"}
}

// trial returns a function for [measure] that runs a job on this machine.
func (m machine) trial(j job) func() sample {
	return func() sample {
		if j.prepare != "" {
			m.run(j.prepare)
		}
		return m.run(j.command)
	}
}
