package ui

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"
)

const (
	// statusDelay is how long work may take before a spinner appears.
	statusDelay   = 300 * time.Millisecond
	frameInterval = 100 * time.Millisecond
	spinnerFrames = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏"
	barWidth      = 30
)

// status is the line at the bottom of standard error that shows work under way.
// It never hides the cursor, so the terminal is fine even if the process is killed.
type status struct {
	// callers counts the calls of [UI.Busy] that have not ended.
	callers int
	// stop is closed when the last of them ends.
	stop     chan struct{}
	label    string
	done     int
	total    int
	onScreen bool
}

// Busy shows a spinner, if the work turns out to be slow, until end is called.
// Calls may overlap, and then the label of the first one is shown.
func (u *UI) Busy(label string) (end func()) {
	if u.err.terminal == nil || u.plain {
		return func() {}
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.status.callers == 0 {
		u.status = status{stop: make(chan struct{}), label: label}
		go u.animate(u.status.stop)
	}
	u.status.callers++
	return u.endBusy
}

func (u *UI) endBusy() {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.status.callers--
	if u.status.callers == 0 {
		close(u.status.stop)
		u.clearStatus()
	}
}

// Progress turns the spinner of [UI.Busy] into a bar.
func (u *UI) Progress(done, total int) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.status.done = done
	u.status.total = total
	// The start and the end are drawn at once. The steps between wait for the next frame.
	if u.status.callers > 0 && (done == 0 || done == total) {
		u.drawStatus(0)
	}
}

// animate redraws the status line until stop is closed.
func (u *UI) animate(stop chan struct{}) {
	wait := statusDelay
	for frame := 0; ; frame++ {
		select {
		case <-stop:
			return
		case <-time.After(wait):
		}
		wait = frameInterval

		u.mu.Lock()
		// The work may have ended, and other work begun, since the timer fired.
		if u.status.stop == stop && u.status.callers > 0 {
			u.drawStatus(frame)
		}
		u.mu.Unlock()
	}
}

// line returns the bar if the total is known, and otherwise a frame of the spinner.
func (s status) line(frame int) string {
	if s.total <= 0 {
		frames := []rune(spinnerFrames)
		return fmt.Sprintf("%c %s…", frames[frame%len(frames)], s.label)
	}
	filled := barWidth * s.done / s.total
	bar := strings.Repeat("█", filled) + strings.Repeat("░", barWidth-filled)
	return fmt.Sprintf("%s %s %d/%d", s.label, bar, s.done, s.total)
}

// drawStatus draws the status line. The caller holds u.mu.
func (u *UI) drawStatus(frame int) {
	line := ansi.Truncate(u.status.line(frame), u.err.width()-1, "")
	_, _ = io.WriteString(u.err.w, "\r"+line+ansi.EraseLineRight)
	u.status.onScreen = true
}

// clearStatus erases the status line. The caller holds u.mu.
func (u *UI) clearStatus() {
	if u.status.onScreen {
		_, _ = io.WriteString(u.err.w, "\r"+ansi.EraseLineRight)
		u.status.onScreen = false
	}
}
