package subprocess

import (
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

// childrenByParent maps the id of each process to the ids of its children.
func childrenByParent() map[int][]int {
	children := map[int][]int{}
	processes, err := windows.CreateToolhelp32Snapshot(windows.TH32CS_SNAPPROCESS, 0)
	if err != nil {
		return children
	}
	defer func() { _ = windows.CloseHandle(processes) }()
	entry := windows.ProcessEntry32{Size: uint32(unsafe.Sizeof(windows.ProcessEntry32{}))}
	for err := windows.Process32First(processes, &entry); err == nil; err = windows.Process32Next(processes, &entry) {
		parent := int(entry.ParentProcessID)
		children[parent] = append(children[parent], int(entry.ProcessID))
	}
	return children
}

// killChild kills only the child itself. Windows reuses the id of a parent that has
// ended, so what seems to be under the child may be another program's.
func killChild(pid int, _ map[int][]int) {
	if process, err := os.FindProcess(pid); err == nil {
		_ = process.Kill() // it may have ended already
		_ = process.Release()
	}
}
