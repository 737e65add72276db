//go:build unix

package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// A sample is one timed run of a process, from fork to exit.
type sample struct {
	elapsed time.Duration
	cpu     time.Duration
	// megabytes is the peak resident memory. It is an upper bound, since it counts the parent's until exec.
	megabytes float64
}

// A series is the samples of one thing that is timed.
type series []sample

// measure runs each trial once a round, and returns a series for each trial.
//
// The trials take turns, so that a change in the machine's load affects them alike.
// Each round starts with a different one, because a later trial finds the caches warmer.
func measure(rounds int, trials ...func() sample) []series {
	results := make([]series, len(trials))
	for round := range rounds {
		for turn := range trials {
			i := (round + turn) % len(trials)
			results[i] = append(results[i], trials[i]())
		}
	}
	return results
}

func (s series) median() time.Duration {
	return s.medianOf(func(one sample) time.Duration { return one.elapsed })
}

func (s series) medianCPU() time.Duration {
	return s.medianOf(func(one sample) time.Duration { return one.cpu })
}

func (s series) medianOf(duration func(sample) time.Duration) time.Duration {
	var times []time.Duration
	for _, one := range s {
		times = append(times, duration(one))
	}
	slices.Sort(times)
	return times[len(times)/2]
}

func (s series) peakMegabytes() float64 {
	peak := 0.0
	for _, one := range s {
		peak = max(peak, one.megabytes)
	}
	return peak
}

// ratio returns how many times as long a takes as b.
func ratio(a, b series) float64 {
	return a.median().Seconds() / b.median().Seconds()
}

// printHeadings starts a Markdown table.
func printHeadings(title string, headings ...string) {
	fmt.Printf("\n%s\n\n", title)
	printRow(headings...)
	fmt.Println(strings.Repeat("|---", len(headings)) + "|")
}

func printRow(cells ...string) {
	fmt.Println("| " + strings.Join(cells, " | ") + " |")
}

func millis(d time.Duration) string {
	return fmt.Sprintf("%.1f ms", d.Seconds()*1000)
}

func megabytes(size float64) string {
	return fmt.Sprintf("%.0f MB", size)
}

// number formats n with commas, as in 10,000.
func number(n int) string {
	return message.NewPrinter(language.English).Sprint(n)
}
