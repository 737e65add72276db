package main

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

const mingw = "x86_64-w64-mingw32-gcc"

// A wine is a Windows installation with gridauth.exe and fetch.exe on its path.
type wine struct {
	prefix string
	env    []string
}

func installWine(t *testing.T) wine {
	if testing.Short() {
		t.Skip("it builds and boots for Windows")
	}
	need(t, "wine", "wineserver", mingw)
	prefix := t.TempDir()
	x := wine{
		prefix: prefix,
		env: []string{
			"WINEPREFIX=" + prefix,
			"WINEDEBUG=-all",
			"WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe=",
			"DISPLAY=",
			"WAYLAND_DISPLAY=",
		},
	}
	// Wine's services keep their output open, so that cannot be a pipe.
	log := must(os.Create(filepath.Join(t.TempDir(), "log")))
	defer func() { _ = log.Close() }()
	command := func(name string, args ...string) *exec.Cmd {
		ctx, cancel := context.WithTimeout(context.Background(), 10*patience)
		t.Cleanup(cancel)
		cmd := exec.CommandContext(ctx, name, args...)
		cmd.Env = append(append(os.Environ(), "CGO_ENABLED=0", "GOOS=windows"), x.env...)
		return cmd
	}
	t.Cleanup(func() { _, _ = command("wineserver", "--kill").Run(), command("wineserver", "--wait").Run() })
	system := filepath.Join(prefix, "drive_c/windows/system32")
	for _, cmd := range []*exec.Cmd{
		command("wineserver", "--persistent"),
		command("wine", "wineboot", "--init"),
		command(
			mingw,
			"-shared",
			"-o",
			filepath.Join(system, "bcryptprimitives.dll"),
			"testdata/wine/bcryptprimitives.c",
			"-ladvapi32",
		),
		command("go", "build", "-trimpath", "-o", system, ".", "./testdata/wine/fetch"),
	} {
		cmd.Stdout = log
		cmd.Stderr = log
		if cmd.Run() != nil {
			t.Fatalf("%v failed:\n%s", cmd, must(os.ReadFile(log.Name())))
		}
	}
	return x
}

// machine returns a world whose gridauth is the Windows build.
func (x wine) machine(t *testing.T, variables ...string) *world {
	w := newWorld(t, emulator.Config{})
	w = w.with(x.env...).with(`GRIDAUTH_HOME=Z:` + w.path()).with(variables...)
	w.launcher = []string{"wine", "gridauth.exe"}
	return w
}

// inCredentialManager counts gridauth's entries, which Wine keeps in the registry.
func (w *world) inCredentialManager() int {
	return strings.Count(
		start(w.program("wine", "reg", "query", `HKCU\Software\Wine\Credential Manager`))().stdout,
		"Generic: gridauth:",
	)
}

func TestUnderWine(t *testing.T) {
	t.Parallel()
	x := installWine(t)

	for keystore, entries := range map[string]int{"keyring": 3, "file": 0} {
		t.Run("main job with "+keystore, func(t *testing.T) {
			w := x.machine(t, "GRIDAUTH_KEYSTORE="+keystore)
			w.want(w.run("version"), 0, "windows")
			for _, command := range []string{"doctor", "otp send", "otp verify --otp 000000", addPasskey + " --login"} {
				w.ok(command)
			}
			if n := w.inCredentialManager(); n != entries || n+len(w.keys("*")) != 3 { // two sessions and a passkey
				t.Errorf("Credential Manager has %d entries, and the files are %v", n, w.keys("*"))
			}
			w.ok(addOAuth + " --login")
			w.want(w.run("credentials list"), 0, "EMAIL_OTP", "OAUTH", "PASSKEY")
			w.ok("credentials revoke email-otp passkey --yes")
			w.together(12, "session refresh", "session refresh", "session status", useSession)
			if held := w.ok("session status --jq .[].id"); len(w.sessions()) != 1 || held != w.sessions()[0].ID {
				t.Errorf("Grid has %v, and the machine holds %s", w.sessions(), held)
			}
			w.ok("logout")
			if n := w.inCredentialManager() + len(w.keys("*")); n > 0 || len(w.sessions()) > 0 || len(w.credentials()) != 1 {
				t.Errorf("%d keys are left, and Grid has %v and %v", n, w.sessions(), w.credentials())
			}
		})
	}

	t.Run("profile", func(t *testing.T) {
		w := x.machine(t, "GRIDAUTH_HOME=", "GRIDAUTH_KEYSTORE=", "GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=")
		add := w.command("profile add work --sandbox --client-id emulator")
		add.Stdin = strings.NewReader(emulator.ClientSecret + "\r\n")
		w.want(start(add)(), 0)
		w.ok(login)
		w.ok("--local " + login)
		w.want(w.run("doctor"), 0, `AppData\Roaming\gridauth\config.yaml`, `AppData\Local\gridauth`, "profile work")
		w.want(
			w.with(`GRIDAUTH_HOME="%USERPROFILE%\my wallets"`).run("doctor --local"),
			0,
			`C:\users\`,
			`\my wallets\config.yaml`,
		)
		w.want(w.run("__complete login", ""), 0, "email-otp")
		for _, command := range []string{"logout", "--local emulator reset", "profile remove work"} {
			w.ok(command)
		}
		if n := w.inCredentialManager(); n > 0 {
			t.Errorf("%d entries are left", n)
		}
	})

	t.Run("token command", func(t *testing.T) {
		hungUp := make(chan struct{})
		provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if nonce := r.URL.Query().Get("nonce"); nonce != "" {
				_, _ = fmt.Fprint(w, idToken("jane", nonce, time.Now()), "\r\n")
				return
			}
			<-r.Context().Done()
			close(hungUp)
		}))
		defer provider.Close()
		defer provider.CloseClientConnections()
		w := x.machine(t)
		w.ok(login)
		w.want(w.run("login --help"), 0, "%GRIDAUTH_NONCE%")
		command := `echo asking>&2& fetch "` + provider.URL + `/?a&nonce=%GRIDAUTH_NONCE%"`
		w.want(w.run("credentials add oauth --login --token-command", command), 0, "  | asking\n", "Logged in with OAUTH")

		w.want(w.run("login oauth --wait 10s --token-command", "fetch "+provider.URL), 1, "timed out")
		select {
		case <-hungUp:
		case <-time.After(patience / 4):
			t.Error("the command's child lives on")
		}
	})

	t.Run("console", func(t *testing.T) {
		w := x.machine(t)
		w.terminal("login").expect("Code sent").press("000000" + enter).expect("Logged")
		w.terminal("wallet privacy").expect("privacy").press(ctrlC).expect("interrupted")
		w.terminal("emulator serve --addr 127.0.0.1:0").expect("$env:GRID_BASE_URL").press(ctrlC)
	})

	t.Run("browser and hints", func(t *testing.T) {
		_, provider := withProvider(t, passOn)
		w := x.machine(
			t,
			`BROWSER=absent;"C:\windows\system32\fetch.exe" %s`,
			"GRIDAUTH_OIDC_CLIENT_SECRET="+provider.ClientSecret,
		)
		w.ok(login)
		w.ok("credentials add oauth --redirect-host localhost --oidc-client-id " + provider.ClientID +
			" --issuer " + provider.Issuer())
		w.ok("credentials add oauth --sandbox-subject o'neill")
		w.ok("logout")
		w.want(w.run(useSession), 3, `--sandbox-subject "o'neill"`)
	})
}
