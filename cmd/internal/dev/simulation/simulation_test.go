package simulation

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"testing/cryptotest"
	"testing/synctest"

	"gridauth/pkg/emulator"
)

const (
	shortSeeds = 100
	fullSeeds  = 2000
)

var (
	oneSeed   = flag.Uint64("seed", 0, "run only this seed, and print its story")
	firstSeed = flag.Uint64("first", 1, "the first of the seeds to run")
	seedCount = flag.Uint64("seeds", 0, "how many seeds to run (default 2000, or 100 with -short)")
)

func TestSimulation(t *testing.T) {
	// The heap is small and each command makes much garbage, so the collector would run all the time.
	defer debug.SetGCPercent(debug.SetGCPercent(800))
	if *oneSeed != 0 {
		w := simulate(t, *oneSeed, tally{})
		fmt.Println(w.story.String())
		return
	}
	seeds := *seedCount
	if seeds == 0 && testing.Short() {
		seeds = shortSeeds
	} else if seeds == 0 {
		seeds = fullSeeds
	}
	met := tally{}
	for seed := *firstSeed; seed < *firstSeed+seeds; seed++ {
		simulate(t, seed, met)
	}
	t.Logf("in %d seeds:\n%s", seeds, met)
	for _, event := range expectedEvents(seeds) {
		if met[event] == 0 {
			t.Errorf("no seed met this, so it is untested: %s", event)
		}
	}
}

// A failure is of use only if its seed brings it back.
func TestSeedTellsOneStory(t *testing.T) {
	if *oneSeed != 0 {
		t.Skip("only one seed was asked for")
	}
	for seed := uint64(1); seed <= 6; seed++ {
		first := strings.Split(simulate(t, seed, tally{}).story.String(), "\n")
		second := strings.Split(simulate(t, seed, tally{}).story.String(), "\n")
		for i := range min(len(first), len(second)) {
			if first[i] != second[i] {
				t.Fatalf("seed %d told two stories, which part at line %d:\n%s\n%s", seed, i+1, first[i], second[i])
			}
		}
	}
}

// simulate plays the story of a seed, and fails the test if a check does.
func simulate(t *testing.T, seed uint64, met tally) *world {
	var w *world
	synctest.Test(t, func(t *testing.T) {
		dir := memoryDir(t)
		isolate(t, dir)
		cryptotest.SetGlobalRandom(t, seed)
		w = newWorld(t, seed, dir, met)
		w.play()
	})
	for _, problem := range w.problems {
		t.Errorf("seed %d: %s", seed, w.story.shorten(problem))
	}
	if len(w.problems) > 0 && *oneSeed == 0 {
		t.Logf("for the story: make simulate SEED=%d", seed)
	}
	return w
}

// memoryDir returns a temporary folder, in memory if that can be had. On a disk,
// most of the time would go to syncing files.
func memoryDir(t *testing.T) string {
	dir, err := os.MkdirTemp("/dev/shm", "gridauth-simulation-")
	if err != nil {
		return t.TempDir()
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

// isolate hides the user's own settings and programs from the commands.
func isolate(t *testing.T, dir string) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "GRID") {
			t.Setenv(name, "")
		}
	}
	t.Setenv("HOME", dir)
	t.Setenv("USERPROFILE", dir)
	t.Setenv("PATH", dir)
	t.Setenv("GRIDAUTH_KEYSTORE", "file")
	t.Setenv("GRIDAUTH_SANDBOX", "1")
	t.Setenv("GRID_BASE_URL", baseURL)
	t.Setenv("GRID_CLIENT_ID", emulator.ClientID)
	t.Setenv("GRID_CLIENT_SECRET", emulator.ClientSecret)
}

// A tally counts the events that the seeds have met.
type tally map[string]int

func (t tally) add(words ...string) { t[event(words...)]++ }

func event(words ...string) string { return strings.Join(words, ": ") }

func (t tally) String() string {
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(t)) {
		lines = append(lines, fmt.Sprintf("%7d  %s", t[name], name))
	}
	return strings.Join(lines, "\n")
}

// expectedEvents returns what so many seeds must have met. Without it, a
// simulation in which nothing happened would pass.
func expectedEvents(seeds uint64) []string {
	if seeds < shortSeeds {
		return nil
	}
	events := []string{
		event("network", resentByHTTP),
		event("network", dialRefused),
		event("network", landedLate),
		event("network", listLags),
		event("network", routeHidden),
		event("process", outputFails),
		event("process", interrupted),
		event("process", killed),
		event("process", sharesHome),
		event("hint", hintCommand),
		event("hint", hintRetry),
		event("hint", hintNewQuote),
		event("key", lateKeyLoggedIn),
	}
	if seeds >= fullSeeds {
		events = append(events, event("lockdown", frozeAll))
	}
	for _, f := range faults() {
		events = append(events, event("fault", f.name))
	}
	for _, m := range moves() {
		events = append(events, event("thief", m.name))
	}
	for _, when := range []string{beforeCommands, duringCommand, betweenCommands} {
		events = append(events, event("thief acts", when))
	}
	for _, k := range []kind{payment, contact} {
		events = append(events, event("an audit flags a victim of", string(k)))
	}
	events = append(events, event("an audit clears", "a bystander"))
	for _, outcome := range []string{done, partial, notDone, unknown} {
		for _, protocol := range protocols() {
			events = append(events, event("protocol", string(protocol), outcome))
		}
	}
	for _, c := range commands() {
		events = append(events, event("command", c.name, done))
		if seeds >= fullSeeds {
			events = append(events, event("command", c.name, notDone))
		}
		if seeds >= fullSeeds && !c.changesNothing && !c.onlyReads {
			events = append(events, event("command", c.name, unknown))
		}
	}
	return events
}
