package ui

import (
	"context"
	"fmt"
	"strconv"

	"gridauth/cmd/internal/input"
)

// askListByLine prints the rows with numbers, and asks for one. Any other answer filters them.
func (u *UI) askListByLine(ctx context.Context, title string, l *rowList) (selection, error) {
	u.Tell(title)
	for {
		for _, row := range l.shown {
			u.Tell(fmt.Sprintf("%d. %s%s", row+1, l.checkBox(row), l.labels[row]))
		}
		answer, err := u.askLine(ctx, lineQuestion{title: l.numberQuestion(), check: l.checkAnswer})
		if err != nil {
			return selection{}, err
		}

		row, isRow := l.rowNumbered(answer)
		switch {
		case l.many && (answer == "" || answer == "0"):
			return u.finishMarking(l)
		case l.many && isRow:
			l.toggle(row)
		case isRow:
			return selection{rows: []int{row}}, nil
		case answer == "":
			row, _ = l.current() // checkAnswer has made sure that there is one
			return selection{rows: []int{row}}, nil
		default:
			l.setFilter(answer)
		}
	}
}

func (u *UI) finishMarking(l *rowList) (selection, error) {
	rows := l.markedRows()
	if len(rows) == 0 {
		u.Tell("Nothing was marked.")
		return selection{}, ErrBack
	}
	return selection{rows: rows, marked: true}, nil
}

func (l *rowList) numberQuestion() string {
	if l.many {
		return fmt.Sprintf("Enter a number to mark it, text to filter, or 0 to go on with %d marked:", len(l.marked))
	}
	if row, ok := l.current(); ok {
		return fmt.Sprintf("Enter a number, nothing for %d, or text to filter:", row+1)
	}
	return "Nothing matches. Enter a number, or other text to filter:"
}

// checkAnswer refuses an empty answer if there is no row for it to mean.
func (l *rowList) checkAnswer(answer string) error {
	if answer == "" && !l.many && len(l.shown) == 0 {
		return input.Errorf("the numbers are 1 to %d", len(l.labels))
	}
	return nil
}

// rowNumbered returns the row whose number was typed. A row keeps its number under a filter.
func (l *rowList) rowNumbered(typed string) (row int, ok bool) {
	number, err := strconv.Atoi(typed)
	return number - 1, err == nil && number >= 1 && number <= len(l.labels)
}
