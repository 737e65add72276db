package emulator

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestALogThatNobodyReadsHoldsNothingUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reading := make(chan struct{})
		var lines []string
		w := &logWriter{patience: time.Second, print: func(line string) {
			<-reading
			lines = append(lines, line)
		}}
		began := time.Now()
		for _, line := range []string{"a", "b", "c"} {
			w.write(line)
		}
		if waited := time.Since(began); waited != w.patience {
			t.Errorf("three lines took %v", waited)
		}
		close(reading)
		synctest.Wait()
		w.write("d")
		if want := []string{"a", "(left out while nothing read this log: 2 lines)", "d"}; !slices.Equal(lines, want) {
			t.Errorf("got %q", lines)
		}
	})
}
