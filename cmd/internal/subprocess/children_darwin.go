package subprocess

import "golang.org/x/sys/unix"

// children returns the processes that can be seen, by their parents.
func children() map[int][]int {
	all := map[int][]int{}
	processes, _ := unix.SysctlKinfoProcSlice("kern.proc.all") // without them only the shell is ended
	for _, p := range processes {
		all[int(p.Eproc.Ppid)] = append(all[int(p.Eproc.Ppid)], int(p.Proc.P_pid))
	}
	return all
}
