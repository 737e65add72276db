package emulator

import (
	"context"
	"net/http"
	"time"
)

// Health reports whether the emulator can read its state, and so is ready. Over
// HTTP, GET /_emulator/health, which needs no credentials.
func (e *Emulator) Health(ctx context.Context) error { return e.with(ctx, false, func(*state) {}) }

func (x *exchange) health() reply {
	return respond(http.StatusOK, struct {
		Status   string   `json:"status"`
		Protocol Protocol `json:"protocol"`
	}{"ok", x.Protocol})
}

// Reset returns the emulator to how its [Config] starts it, seed included.
//
// Over HTTP, POST /_emulator/reset. If another Config created the StateFile,
// the route restores that Config's settings and seed, and this method its own.
func (e *Emulator) Reset(ctx context.Context) error { return e.restart(ctx, e.config.origin()) }

func (e *Emulator) restart(ctx context.Context, from origin) error {
	if e.config.ReadOnly {
		return errReadOnly
	}
	s, err := from.start()
	if err != nil {
		return err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.journal.clear()
	if e.config.StateFile != "" {
		return e.file.reset(ctx, s, from)
	}
	e.state = s.load(from).state
	return nil
}

// reset only asks for a reset. The emulator does it once this request has released the state's lock.
func (x *exchange) reset() reply {
	if refusal, ok := x.takes(""); !ok {
		return refusal
	}
	x.resetTo = new(x.origin())
	return x.health()
}

// Advance moves the emulator's clock, which its Date headers show. Over HTTP,
// POST {"advance": "16m"} to /_emulator/clock.
func (e *Emulator) Advance(ctx context.Context, d time.Duration) error {
	return e.with(ctx, true, func(s *state) { s.ClockOffset += d })
}

func (x *exchange) clock() reply {
	return respond(http.StatusOK, struct {
		Now time.Time `json:"now"`
	}{x.timestamp()})
}

func (x *exchange) advanceClock() reply {
	body, refusal, ok := parse[struct {
		Advance string `json:"advance"`
	}](x)
	if !ok {
		return refusal
	}
	d, err := time.ParseDuration(body.Advance)
	if err != nil {
		return badField("advance", `must be a duration such as "16m"`)
	}
	x.ClockOffset += d
	x.now = x.now.Add(d)
	return x.clock()
}
