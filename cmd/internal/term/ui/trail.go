package ui

import (
	"errors"
	"slices"
	"sync/atomic"
)

// A step is a question with its answer: a text, or the labels of what was chosen.
type step struct {
	question string
	answer   []string
	// marked reports choices that were marked, and not just under the cursor.
	marked bool
	// consent marks a confirmation, which is asked again and never answered from the trail.
	consent bool
}

// A trail is the questions of a command, by which Escape goes back.
type trail struct {
	// taken has been answered in this run, and ahead is still to be answered as it was before.
	taken, ahead []step
	// earlier are the answers of the runs before, for a question to start from.
	earlier map[string]step
	closed  atomic.Bool
}

// Retrace runs a command so that Escape goes back one question. For that it runs
// the command again, and gives the answers up to that question by itself. Escape
// at the first question, or after [UI.NoWayBack], is the command's [ErrBack].
//
// A Retrace inside another, as a command's is inside the menu's, has a trail of its own.
func (u *UI) Retrace(run func() error) error {
	t := &u.trail
	defer func(taken, ahead []step, earlier map[string]step) {
		t.taken, t.ahead, t.earlier = taken, ahead, earlier
		t.closed.Store(false)
	}(t.taken, t.ahead, t.earlier)
	t.ahead, t.earlier = nil, map[string]step{}
	for t.closed.Store(false); ; {
		t.taken = nil
		err := run()
		if !errors.Is(err, ErrBack) || len(t.taken) == 0 || t.closed.Load() {
			return err
		}
		for _, s := range t.taken {
			t.earlier[s.question] = s
		}
		t.ahead = t.taken[:len(t.taken)-1]
	}
}

// NoWayBack notes that the command has done something that it must not do twice.
func (u *UI) NoWayBack() { u.trail.closed.Store(true) }

// follow answers a question as before, if that is due and the answer still fits.
// Otherwise it asks, from the answer that the user came back to.
func (t *trail) follow(question string, fits func(step) bool, ask func(from step) (step, error)) (err error) {
	// A question that comes again, as a search does, replaces its first asking.
	if i := slices.IndexFunc(t.taken, func(s step) bool { return s.question == question }); i >= 0 {
		t.taken = t.taken[:i]
	}
	var s step
	if len(t.ahead) > 0 && t.ahead[0].question == question && !t.ahead[0].consent && fits(t.ahead[0]) {
		s, t.ahead = t.ahead[0], t.ahead[1:]
	} else {
		t.ahead = nil
		if s, err = ask(t.earlier[question]); err != nil {
			return err
		}
		delete(t.earlier, question)
	}
	s.question = question
	t.taken = append(t.taken, s)
	return nil
}

// among returns where the answer's labels are in a list, or nothing unless each is there just once.
func (s step) among(labels []string) (places []int) {
	for _, label := range s.answer {
		i := slices.Index(labels, label)
		if i < 0 || slices.Contains(labels[i+1:], label) {
			return nil
		}
		places = append(places, i)
	}
	slices.Sort(places)
	return places
}
