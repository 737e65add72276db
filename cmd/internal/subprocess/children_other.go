//go:build unix && !darwin

package subprocess

import (
	"bytes"
	"fmt"
	"os"
	"strconv"
)

// childrenByParent maps the id of each process to the ids of its children.
func childrenByParent() map[int][]int {
	children := map[int][]int{}
	entries, _ := os.ReadDir("/proc") // if this fails, only the shell is killed
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue // not a process
		}
		parent, err := parentOf(pid)
		if err != nil {
			continue // it has ended, or is hidden
		}
		children[parent] = append(children[parent], pid)
	}
	return children
}

func parentOf(pid int) (int, error) {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		return 0, err
	}
	// The line is "PID (NAME) STATE PARENT …". A name can be any text, even with parentheses.
	afterName := stat[bytes.LastIndexByte(stat, ')')+1:]
	var (
		state  string
		parent int
	)
	_, err = fmt.Sscan(string(afterName), &state, &parent)
	return parent, err
}
