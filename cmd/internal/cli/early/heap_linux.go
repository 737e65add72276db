package early

import (
	"syscall"
	"unsafe"
)

// Every command fills the start of the heap. One request for those pages costs less
// than a fault for each, above all in a virtual machine. It is only advice, which
// changes no byte, so it does not matter if the kernel refuses or the place is wrong.
func init() {
	const populateWrite, size = 23, 1536 << 10                                    // MADV_POPULATE_WRITE, since Linux 5.14
	var onStack byte                                                              // Go takes stacks from the heap, and this is one of the first
	page := uintptr(unsafe.Pointer(&onStack)) &^ uintptr(syscall.Getpagesize()-1) //nolint:gosec // The address is never followed.
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, page, size, populateWrite)
}
