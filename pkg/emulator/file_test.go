package emulator

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"gridauth/pkg/emulator/internal/seed"
	"gridauth/pkg/statefile"
)

func onDisk(t *testing.T) Config { return Config{StateFile: filepath.Join(t.TempDir(), "state.json")} }

func write(path string, content []byte) { must(0, os.WriteFile(path, content, 0o600)) }

// folder returns the files beside a state file.
func folder(config Config) map[string]string {
	files := map[string]string{}
	for _, path := range must(filepath.Glob(config.StateFile + "*")) {
		files[filepath.Base(path)] = string(must(os.ReadFile(path)))
	}
	return files
}

func TestStateFile(t *testing.T) {
	config := onDisk(t)
	session, _ := newRig(t, Config{Protocol: May2026, StateFile: config.StateFile}).login()

	second := newRig(t, config)
	second.want(second.list("sessions", AccountID), 200, session)
	second.want(second.send("GET", "/auth/delegated-keys?accountId="+AccountID, ""), 404, "") // the file's protocol holds
	must(0, second.e.Reset(t.Context()))
	second.list("delegated-keys", AccountID)

	second.login()
	must(0, os.Remove(config.StateFile)) // which has always started it afresh
	second.login()
	second.count(second.list("sessions", AccountID), 1)

	for content, want := range map[string]error{
		`{"version":5}`: statefile.ErrNewer,
		`{"version":1,"data":{"accounts":[null]}}`: statefile.ErrDamaged,
	} {
		write(config.StateFile, []byte(content))
		if _, err := New(config); !errors.Is(err, want) {
			t.Errorf("%s: got %v", content, err)
		}
	}
}

func TestVersion1Migrates(t *testing.T) {
	config := onDisk(t)
	write(config.StateFile, must(os.ReadFile("../../cmd/gridauth/testdata/formats/v1/emulator/state.json")))
	// What a migration leaves if it is killed before the header is written.
	write(config.StateFile+".db", []byte("an older database"))
	write(config.StateFile+".db.next", []byte("half a database"))
	r := newRig(t, config)
	look := func() string {
		return r.send("GET", "/customers", "").raw + r.send("GET", "/internal-accounts", "").raw +
			r.list("credentials", seed.GeneratedID("InternalAccount", 1)).raw
	}
	files, before := folder(config), look()
	if !maps.Equal(files, folder(config)) || !strings.Contains(before, `"nickname":"CI"`) {
		t.Fatalf("reading changed the files, or found %s", before)
	}
	r.advance(0)
	files = folder(config)
	if look() != before || len(files) != 3 || !strings.HasPrefix(files["state.json"], `{"version":4,`) {
		t.Errorf("after the migration it has %s in %d files", look(), len(files))
	}
	r.want(r.send("POST", "/_emulator/reset", ""), 200, "")
	r.count(r.send("GET", "/customers", ""), 2)
}

func TestReadingWritesNothing(t *testing.T) {
	config := onDisk(t)
	r := newRig(t, config)
	if files := folder(config); len(files) != 0 {
		t.Errorf("there are %d files", len(files))
	}
	r.fault("GET", "/customers", `"error"`)
	must(0, os.Remove(config.StateFile+".lock"))
	files := folder(config)
	r.list("sessions", AccountID)
	config.ReadOnly, config.Notify = true, func(message string) { t.Error(message) }
	tab := newRig(t, config)
	tab.want(tab.send("GET", "/customers", ""), 200, "")
	tab.want(tab.send("POST", "/_emulator/reset", ""), 500, "read-only")
	if !maps.Equal(files, folder(config)) {
		t.Error("the files changed")
	}
	write(config.StateFile+".db", []byte("garbage"))
	tab.want(tab.send("GET", "/customers", ""), 500, "damaged")
}

func TestADamagedDatabaseIsSetAside(t *testing.T) {
	page := os.Getpagesize()
	for name, damage := range map[string]func([]byte) []byte{
		"empty":     func([]byte) []byte { return nil },
		"garbage":   func([]byte) []byte { return []byte("garbage") },
		"cut short": func(db []byte) []byte { return db[:2*page] },
		"bad pages": func(db []byte) []byte { return append(db[:2*page], bytes.Repeat([]byte{0xff}, len(db))...) },
		"bad value": func(db []byte) []byte {
			return bytes.ReplaceAll(db, []byte(`"credentials":[`), []byte(`"credentials":}`))
		},
	} {
		for _, method := range []string{"GET", "PATCH"} {
			t.Run(name+" "+method, func(t *testing.T) {
				t.Parallel()
				config, told := onDisk(t), ""
				strict := newRig(t, config)
				config.Notify = func(message string) { told += message }
				r := newRig(t, config)
				r.login()
				damaged := damage(must(os.ReadFile(config.StateFile + ".db")))
				write(config.StateFile+".db", damaged)

				path := "/customers/" + seed.GeneratedID("Customer", 0)
				body := map[string]string{"PATCH": `{"customerType":"INDIVIDUAL"}`}[method]
				strict.want(strict.send(method, path, body), 500, "damaged")
				r.want(r.send(method, path, body), 200, "dev@example.com")
				r.count(r.list("sessions", AccountID), 0)
				_, both, _ := strings.Cut(told, "set aside as ")
				database, header, _ := strings.Cut(both, " and ")
				if !bytes.Equal(must(os.ReadFile(database)), damaged) || must(os.Stat(header)).Size() == 0 {
					t.Errorf("was told %q", told)
				}
			})
		}
	}
}

func TestEmulatorsShareAFile(t *testing.T) {
	t.Parallel()
	const n = 8
	config := onDisk(t)
	var group sync.WaitGroup
	for i := range n {
		r := newRig(t, config)
		group.Go(func() {
			created := r.send("POST", "/customers", fmt.Sprintf(`{"customerType":"INDIVIDUAL","email":"c%d@example.com"}`, i))
			if found := r.send("GET", "/customers/"+created.ID, ""); found.status != 200 {
				t.Errorf("created %s, and found %s", created.raw, found.raw)
			}
		})
	}
	group.Wait()
	r := newRig(t, config)
	r.count(r.send("GET", "/customers", ""), n+1)
}
