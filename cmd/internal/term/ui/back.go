package ui

import (
	"errors"
	"slices"
	"sync/atomic"
)

// An answer is what the user said to one question.
type answer struct {
	question string
	// text is what was typed.
	text string
	// yes is the reply to a yes-or-no question.
	yes bool
	// labels are those of the rows that were chosen from a list.
	labels []string
	// marked is true if the rows were marked with Space, and false if the cursor was only on one.
	marked bool
	// askAgain is set for a confirmation, which is never replayed.
	askAgain bool
}

// An answerLog remembers the answers that a command has had, so that Escape can go back a question.
type answerLog struct {
	// given are the answers so far in this run of the command.
	given []answer
	// toReplay are answers from the last run, which are given again without asking.
	toReplay []answer
	// previous has the answers from earlier runs, by question. A question that is asked again starts from its own.
	previous map[string]answer
	// noWayBack is set once the command must not be run again.
	noWayBack atomic.Bool
}

// Retrace runs a command so that Escape goes back one question. To go back, it runs
// the command again from the start, and replays the answers before that question.
// Escape at the first question, or after [UI.NoWayBack], returns [ErrBack].
//
// Calls may be nested, as a command's is inside the menu's. Each has its own answers.
// Once the inner one cannot be run again, neither can the outer.
func (u *UI) Retrace(run func() error) error {
	log := &u.answers
	outerGiven := log.given
	outerToReplay := log.toReplay
	outerPrevious := log.previous
	outerNoWayBack := log.noWayBack.Load()
	defer func() {
		log.given = outerGiven
		log.toReplay = outerToReplay
		log.previous = outerPrevious
		if outerNoWayBack {
			log.noWayBack.Store(true)
		}
	}()

	log.toReplay = nil
	log.previous = map[string]answer{}
	log.noWayBack.Store(false)
	for {
		log.given = nil
		err := run()
		if !errors.Is(err, ErrBack) || len(log.given) == 0 || log.noWayBack.Load() {
			return err
		}
		for _, a := range log.given {
			log.previous[a.question] = a
		}
		log.toReplay = log.given[:len(log.given)-1]
	}
}

// NoWayBack notes that the command has done something that it must not do twice,
// so that Escape no longer runs it again.
func (u *UI) NoWayBack() {
	u.answers.noWayBack.Store(true)
}

// replayOrAsk returns the answer to a question, and logs it. If the next answer to replay is to this
// question and is still valid, it is used. Otherwise ask is called, with the previous answer if there is one.
func (l *answerLog) replayOrAsk(
	question string, valid func(answer) bool, ask func(previous answer) (answer, error),
) (answer, error) {
	// A command may repeat a question, as a search does. Only the last answer counts.
	repeated := slices.IndexFunc(l.given, func(a answer) bool { return a.question == question })
	if repeated >= 0 {
		l.given = l.given[:repeated]
	}

	if len(l.toReplay) > 0 {
		next := l.toReplay[0]
		if next.question == question && !next.askAgain && valid(next) {
			l.toReplay = l.toReplay[1:]
			l.given = append(l.given, next)
			return next, nil
		}
	}

	l.toReplay = nil
	a, err := ask(l.previous[question])
	if err != nil {
		return answer{}, err
	}
	delete(l.previous, question)
	a.question = question
	l.given = append(l.given, a)
	return a, nil
}

// alwaysValid is for a question whose earlier answer cannot go out of date.
func alwaysValid(answer) bool { return true }

// rowsIn returns the indexes in labels of the rows that were chosen, in order.
// It returns nil if one of those rows is missing, or is there twice.
func (a answer) rowsIn(labels []string) []int {
	var rows []int
	for _, label := range a.labels {
		i := slices.Index(labels, label)
		if i < 0 || slices.Contains(labels[i+1:], label) {
			return nil
		}
		rows = append(rows, i)
	}
	slices.Sort(rows)
	return rows
}
