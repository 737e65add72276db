//go:build unix && !darwin

package subprocess

import (
	"bytes"
	"fmt"
	"os"
	"strconv"
)

// children returns the processes that can be seen, by their parents.
func children() map[int][]int {
	all := map[int][]int{}
	entries, _ := os.ReadDir("/proc") // without them only the shell is ended
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		// The line is "PID (NAME) STATE PARENT …", and a name can be any text.
		stat, _ := os.ReadFile("/proc/" + entry.Name() + "/stat")
		var (
			state  string
			parent int
		)
		if _, err := fmt.Sscan(string(stat[bytes.LastIndexByte(stat, ')')+1:]), &state, &parent); err == nil {
			all[parent] = append(all[parent], pid)
		}
	}
	return all
}
