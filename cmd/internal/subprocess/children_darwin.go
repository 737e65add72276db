package subprocess

import "golang.org/x/sys/unix"

// childrenByParent maps the id of each process to the ids of its children.
func childrenByParent() map[int][]int {
	children := map[int][]int{}
	processes, _ := unix.SysctlKinfoProcSlice("kern.proc.all") // if this fails, only the shell is killed
	for _, p := range processes {
		parent := int(p.Eproc.Ppid)
		children[parent] = append(children[parent], int(p.Proc.P_pid))
	}
	return children
}
