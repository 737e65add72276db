package ui

import "context"

// A selection is the rows of a list that were chosen.
type selection struct {
	rows []int
	// marked is true if the rows were marked with Space, and false if the cursor was only on one.
	marked bool
}

// Select asks for one of items, each shown by label. Typing filters them.
func Select[T any](ctx context.Context, u *UI, title string, items []T, label func(T) string) (T, error) {
	picked, err := selectItems(ctx, u, title, items, label, false)
	if err != nil {
		var none T
		return none, err
	}
	return picked[0], nil
}

// SelectMany asks for one or more of items. If the user marks none, it returns the one under the cursor.
func SelectMany[T any](ctx context.Context, u *UI, title string, items []T, label func(T) string) ([]T, error) {
	return selectItems(ctx, u, title, items, label, true)
}

func selectItems[T any](
	ctx context.Context, u *UI, title string, items []T, label func(T) string, many bool,
) ([]T, error) {
	labels := make([]string, len(items))
	for i, item := range items {
		labels[i] = Line(label(item))
	}
	rows, err := u.selectRows(ctx, title, labels, many)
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
func (u *UI) selectRows(ctx context.Context, title string, labels []string, many bool) ([]int, error) {
	var rows []int // set by whichever of the two functions gives the answer
	stillListed := func(replayed answer) bool {
		rows = replayed.rowsIn(labels)
		return rows != nil
	}
	askUser := func(previous answer) (answer, error) {
		start := selection{rows: previous.rowsIn(labels), marked: previous.marked}
		chosen, err := u.askList(ctx, title, newRowList(labels, many, start))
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

func (u *UI) askList(ctx context.Context, title string, l *rowList) (selection, error) {
	if err := u.readyToAsk(ctx); err != nil {
		return selection{}, err
	}
	if u.lineByLine() {
		return u.askListByLine(ctx, title, l)
	}
	return u.askListOnScreen(ctx, title, l)
}
