package simulation

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"testing"
	"time"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

const (
	// baseURL is a name that cannot resolve. Every connection to it is a pipe.
	baseURL = "https://grid.invalid" + emulator.BasePath

	// tasksPerStory is how many things the operator sets out to do.
	tasksPerStory = 8

	// ownerSubject is who the customer is to their OAuth provider.
	ownerSubject = "kim"
)

func protocols() []emulator.Protocol {
	return []emulator.Protocol{emulator.May2026, emulator.August2026, emulator.December2026}
}

// A world is everything that one seed makes.
type world struct {
	t      *testing.T
	random *rand.Rand
	// dir has every file of the world, and home is the operator's GRIDAUTH_HOME in it.
	dir, home string
	config    emulator.Config

	// addsCurrency says that the platform gains a currency at the end, and currencyWaits that it has.
	addsCurrency, currencyWaits bool
	// spenders are the ids of the card and the agent that the truth follows, if the customer has them.
	spenders []string

	truth    *truth
	network  *network
	thief    *thief
	operator *operator
	keys     *keyWatch
	history  *historyWatch
	reports  *reportWatch

	story *story
	met   tally
	// findings are the checks that have failed, and problems those of them that have no excuse.
	findings []string
	problems []string
	// names counts the names that have been made up.
	names int
}

func newWorld(t *testing.T, seed uint64, dir string, met tally) *world {
	// Virtual time begins in 2000, before the emulator's customers were created.
	time.Sleep(time.Until(time.Date(2026, time.December, 1, 9, 0, 0, 0, time.UTC)))
	w := &world{t: t, random: rand.New(rand.NewPCG(seed, 0)), dir: dir, met: met}
	w.story = &story{began: time.Now(), dir: dir}
	w.home = filepath.Join(dir, "home")
	t.Setenv("GRIDAUTH_HOME", w.home)

	// The newest protocol has the most commands, so it gets half of the seeds.
	w.config.Protocol = oneOf(w, append(protocols(), emulator.December2026)...)
	w.config.ErrorShape = oneOf(w, emulator.Described, emulator.Live, emulator.BothShapes)
	w.config.KeepRefreshed = w.chance(0.2)
	hasWallet := !w.december() || w.chance(0.9)
	sessionLife := oneOf(w, 15*time.Minute, 24*time.Hour)
	w.story.tell("seed %d: protocol %s, sessions last %v, a refreshed session stays active: %v",
		seed, w.config.Protocol, sessionLife, w.config.KeepRefreshed)

	customer := w.customer(hasWallet)
	if w.december() && hasWallet && seed%3 == 0 {
		w.story.tell("the wallet has a second currency, with a card of its own")
		customer += secondCurrency
	}

	if w.december() && hasWallet && seed%2 == 0 {
		w.story.tell("the customer has a card and an agent")
		customer += cardAndAgent
		w.spenders = []string{"Card:1", "Agent:1"}
	}

	customer += bystander

	w.addsCurrency = w.december() && hasWallet && seed%5 == 1

	var err error
	w.config.Seed, err = emulator.ParseSeed([]byte(customer))
	w.must(err)
	server, err := emulator.New(w.config)
	w.must(err)

	w.keys = newKeyWatch(w)
	w.history = &historyWatch{w: w, author: map[string]*run{}}
	w.reports = &reportWatch{w: w}
	w.truth = newTruth(w, server)
	w.truth.call(http.MethodPatch, "/config",
		fmt.Sprintf(`{"embeddedWalletConfig": {"sessionLifetime": %.0f}}`, sessionLife.Seconds()))
	w.network = newNetwork(w)
	w.operator = newOperator(w)
	w.thief = newThief(w)
	if hasWallet {
		w.thief.steal()
	}
	t.Setenv("GRIDAUTH_ACCOUNT", w.truth.accountID)
	return w
}

// secondCurrency is more of the emulator's seed. Each of the wallet's accounts
// lists every signer, so the truth needs the lists of only the first.
const secondCurrency = `
    currencies: [{code: OUSD}]
    delegatedKeys: [{nickname: Second card, currency: OUSD}]`

const cardAndAgent = `
    cards: [{id: "Card:1"}]
    agents: [{id: "Agent:1"}]`

// customer returns the emulator's seed.
func (w *world) customer(hasWallet bool) string {
	text := `
accounts:
  - platformCustomerId: kim
    customerType: BUSINESS`
	if w.config.Protocol != emulator.May2026 {
		text += `
    phoneNumber: "+14155550100"`
	}
	if !hasWallet {
		return text
	}
	text += `
    email: kim@example.com
    balance: 1000000000
    credentials:
      - {type: EMAIL_OTP, sessions: 1}
      - {type: OAUTH, subject: ` + ownerSubject + `}
      - {type: PASSKEY, nickname: Old tablet, sessions: 1}`
	if w.december() {
		text += `
      - {type: EMAIL_OTP, adminReference: lee, email: lee@example.com, sessions: 1}`
	}
	return text
}

// play tells the story from start to end, and checks it.
func (w *world) play() {
	// Each state of the setting up is too old to be read by mistake.
	w.wait(2 * longestLag)
	for range w.random.IntN(3) {
		w.thief.act(beforeCommands)
	}
	for range tasksPerStory {
		w.operator.doTask()
		w.pause()
	}
	if w.addsCurrency {
		w.story.tell("the platform adds a currency")
		w.must(w.truth.server.AddCurrency(w.t.Context(), "EURB"))
		w.currencyWaits = true
		w.truth.observe()
		w.wait(2 * longestLag)
		w.operator.beginTask()
		w.operator.pursue([]string{"accounts", "provision"})
	}
	w.story.tell("the network calms down, and the thief leaves")
	w.network.calm = true
	w.thief.active = false
	w.wait(longestDelay)
	w.keys.checkCredentials()
	for _, r := range w.operator.runs {
		r.checkSettled()
	}
	w.operator.checkInvoices()
}

// pause is the time between two commands, in which the thief may act.
func (w *world) pause() {
	w.wait(oneOf(w, time.Second, time.Second, 3*time.Second, 10*time.Second, 45*time.Second, 4*time.Minute))
	if w.chance(0.25) {
		w.thief.act(betweenCommands)
	}
}

// wait lets time pass with no command running. Late requests land meanwhile.
func (w *world) wait(d time.Duration) {
	end := time.Now().Add(d)
	for len(w.network.late) > 0 && !w.network.late[0].due.After(end) {
		time.Sleep(time.Until(w.network.late[0].due))
		w.network.deliverLate()
		w.keys.checkSessions()
	}
	time.Sleep(time.Until(end))
	w.truth.expire()
}

func (w *world) december() bool { return w.config.Protocol == emulator.December2026 }

// must stops the test if the simulation itself is broken.
func (w *world) must(err error) {
	if err != nil {
		w.t.Helper()
		w.t.Fatalf("%v\n%s", err, w.story)
	}
}

func (w *world) chance(probability float64) bool { return w.random.Float64() < probability }

// oneOf returns one of choices, or the zero value if there are none.
func oneOf[T any](w *world, choices ...T) T {
	if len(choices) == 0 {
		var none T
		return none
	}
	return choices[w.random.IntN(len(choices))]
}

// newName returns a name that nothing else in the world has.
func (w *world) newName(prefix string) string {
	w.names++
	return fmt.Sprintf("%s-%d", prefix, w.names)
}

// anyCredential returns one of the account's credentials that fits, or one with no id.
func (w *world) anyCredential(fits func(grid.Credential) bool) grid.Credential {
	return oneOf(w, filter(w.truth.now().credentials, fits)...)
}

func filter[T any](all []T, fits func(T) bool) []T {
	var kept []T
	for _, item := range all {
		if fits(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
