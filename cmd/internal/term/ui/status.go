package ui

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"
)

const (
	// A call that ends sooner than this shows nothing.
	statusDelay = 300 * time.Millisecond
	statusFrame = 100 * time.Millisecond
	barWidth    = 30
)

// status is the line at the bottom of standard error that shows work under way.
// It never hides the cursor, so a kill leaves nothing to restore.
type status struct {
	users       int
	stop        chan struct{}
	label       string
	done, total int
	shown       bool
}

// Busy shows a spinner, if the work turns out slow, until end is called. Calls
// may overlap; the first one's label stands.
func (u *UI) Busy(label string) (end func()) {
	if u.err.terminal == nil || u.plain {
		return func() {}
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.status.users == 0 {
		u.status = status{stop: make(chan struct{}), label: label}
		go u.animate(u.status.stop)
	}
	u.status.users++
	return func() {
		u.mu.Lock()
		defer u.mu.Unlock()
		if u.status.users--; u.status.users == 0 {
			close(u.status.stop)
			u.clearStatus()
		}
	}
}

// Progress turns the spinner of [UI.Busy] into a bar.
func (u *UI) Progress(done, total int) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.status.done, u.status.total = done, total
	if u.status.users > 0 && (done == 0 || done == total) {
		u.drawStatus(0)
	}
}

func (u *UI) animate(stop chan struct{}) {
	for frame, wait := 0, statusDelay; ; frame, wait = frame+1, statusFrame {
		select {
		case <-stop:
			return
		case <-time.After(wait):
		}
		u.mu.Lock()
		if u.status.stop == stop && u.status.users > 0 {
			u.drawStatus(frame)
		}
		u.mu.Unlock()
	}
}

func (u *UI) drawStatus(frame int) {
	s := &u.status
	frames := []rune("⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏")
	line := fmt.Sprintf("%c %s…", frames[frame%len(frames)], s.label)
	if s.total > 0 {
		filled := barWidth * s.done / s.total
		line = fmt.Sprintf("%s %s%s %d/%d", s.label, strings.Repeat("█", filled), strings.Repeat("░", barWidth-filled), s.done, s.total)
	}
	_, _ = io.WriteString(u.err.w, "\r"+ansi.Truncate(line, u.err.width()-1, "")+ansi.EraseLineRight)
	s.shown = true
}

func (u *UI) clearStatus() {
	if u.status.shown {
		_, _ = io.WriteString(u.err.w, "\r"+ansi.EraseLineRight)
		u.status.shown = false
	}
}
