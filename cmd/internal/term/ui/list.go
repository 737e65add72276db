package ui

import (
	"context"
	"fmt"

	"github.com/charmbracelet/huh"
	"github.com/charmbracelet/x/ansi"
)

// maxVisible is how many rows of a list show at once. A longer list scrolls, and / filters it.
const maxVisible = 10

// A selection is the rows of a list that were chosen.
type selection struct {
	rows []int
	// marked is true if the rows were marked with Space, and false if the cursor was only on one.
	marked bool
}

// A listPrompt asks for rows of a list. It starts from an earlier selection, which may be empty.
type listPrompt func(ctx context.Context, title string, options []huh.Option[int], start selection) (selection, error)

// Select asks for one of items, each shown by label.
func Select[T any](ctx context.Context, u *UI, title string, items []T, label func(T) string) (T, error) {
	picked, err := selectItems(ctx, u, title, items, label, u.askForOneRow)
	if err != nil {
		var none T
		return none, err
	}
	return picked[0], nil
}

// SelectMany asks for one or more of items. If the user marks none, it returns the one under the cursor.
func SelectMany[T any](ctx context.Context, u *UI, title string, items []T, label func(T) string) ([]T, error) {
	return selectItems(ctx, u, title, items, label, u.askForRows)
}

func selectItems[T any](
	ctx context.Context, u *UI, title string, items []T, label func(T) string, ask listPrompt,
) ([]T, error) {
	labels := make([]string, len(items))
	for i, item := range items {
		labels[i] = Line(label(item))
	}
	rows, err := u.selectRows(ctx, title, labels, ask)
	if err != nil {
		return nil, err
	}
	var picked []T
	for _, row := range rows {
		picked = append(picked, items[row])
	}
	return picked, nil
}

// selectRows returns the indexes of the chosen labels. The answer is logged by
// its labels, because the list may have changed by the time that it is replayed.
func (u *UI) selectRows(ctx context.Context, title string, labels []string, ask listPrompt) ([]int, error) {
	var rows []int // set by whichever of the two functions gives the answer
	stillListed := func(replayed answer) bool {
		rows = replayed.rowsIn(labels)
		return rows != nil
	}
	askUser := func(previous answer) (answer, error) {
		start := selection{rows: previous.rowsIn(labels), marked: previous.marked}
		chosen, err := ask(ctx, u.listTitle(title, len(labels)), u.listOptions(labels), start)
		if err != nil {
			return answer{}, err
		}
		rows = chosen.rows
		a := answer{marked: chosen.marked}
		for _, row := range rows {
			a.labels = append(a.labels, labels[row])
		}
		return a, nil
	}
	if _, err := u.answers.replayOrAsk(title, stillListed, askUser); err != nil {
		return nil, err
	}
	return rows, nil
}

// listTitle adds a note to title if the list has more rows than it shows.
func (u *UI) listTitle(title string, rows int) string {
	if rows > maxVisible && !u.lineByLine() {
		title += fmt.Sprintf(" (%d rows; scroll for more)", rows)
	}
	return Line(title)
}

// listOptions returns an option for each label, cut to fit on one row. Its value is the label's index.
func (u *UI) listOptions(labels []string) []huh.Option[int] {
	const margin = 8 // the border, the cursor and a check box
	options := make([]huh.Option[int], len(labels))
	for i, label := range labels {
		if !u.plain {
			label = ansi.Truncate(label, u.err.width()-margin, "…")
		}
		options[i] = huh.NewOption(label, i)
	}
	return options
}

func (u *UI) askForOneRow(
	ctx context.Context, title string, options []huh.Option[int], start selection,
) (selection, error) {
	var row int
	field := huh.NewSelect[int]().Title(title).Options(options...).Value(&row)
	if len(options) > maxVisible {
		field.Height(maxVisible + 1) // the title takes a row
	}
	if err := u.ask(ctx, &prompt{field: field, start: selection{rows: start.rows}}); err != nil {
		return selection{}, err
	}
	return selection{rows: []int{row}}, nil
}

func (u *UI) askForRows(
	ctx context.Context, title string, options []huh.Option[int], start selection,
) (selection, error) {
	var rows []int
	field := huh.NewMultiSelect[int]().Title(title).Options(options...).Value(&rows)
	field.Height(min(len(options), maxVisible) + 1) // the title takes a row
	if err := u.ask(ctx, &prompt{field: field, start: start}); err != nil {
		return selection{}, err
	}
	if len(rows) > 0 {
		return selection{rows: rows, marked: true}, nil
	}
	if row, ok := field.Hovered(); ok && !u.lineByLine() {
		return selection{rows: []int{row}}, nil
	}
	u.Tell("Nothing was marked.")
	return selection{}, ErrBack
}
