package emulator

import (
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/emulator"
)

// A logWriter prints lines without letting a reader that has stopped, such as
// a full pipe or a paused terminal, hold up the server.
type logWriter struct {
	print func(line string)
	// patience is how long a line may take before the reader is taken to have stopped.
	patience time.Duration

	// overdue counts the lines that have taken longer, and dropped those that came meanwhile.
	overdue atomic.Int64
	dropped atomic.Int64
}

// write waits for the line to be printed, so that a client which has its reply can find it in the log.
func (w *logWriter) write(line string) {
	if w.overdue.Load() > 0 {
		w.dropped.Add(1)
		return
	}
	printed := make(chan struct{})
	go func() {
		defer close(printed)
		if dropped := w.dropped.Swap(0); dropped > 0 {
			w.print("(left out while nothing read this log: " + view.Count(int(dropped), "line") + ")")
		}
		w.print(line)
	}()
	select {
	case <-printed:
	case <-time.After(w.patience):
		w.overdue.Add(1)
		go func() {
			<-printed
			w.overdue.Add(-1)
		}()
	}
}

func logLine(r emulator.Request) string {
	target := r.Path
	if r.Query != "" {
		target += "?" + r.Query
	}
	line := fmt.Sprintf("%s %s %s %d", r.Time.Format(time.TimeOnly), r.Method, target, r.Status)
	if r.Code != "" {
		line += " " + r.Code + ": " + r.Reason
	}
	if r.Mistake != "" {
		line += " (mistake: " + r.Mistake + ": " + r.Explanation + ")"
	}
	for _, kind := range r.Faults {
		line += " (fault: " + string(kind) + ")"
	}
	if len(r.Ignored) > 0 {
		line += " (ignored: " + strings.Join(r.Ignored, ", ") + ")"
	}
	return line
}
