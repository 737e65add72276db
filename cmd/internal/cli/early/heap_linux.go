package early

import (
	"syscall"
	"unsafe"
)

const (
	// madvPopulateWrite is MADV_POPULATE_WRITE, which Linux has had since 5.14.
	madvPopulateWrite = 23
	// startupHeapSize is about how much of the heap every command fills.
	startupHeapSize = 1536 << 10
)

// init asks the kernel for the first pages of the heap in one call, which costs less
// than a page fault for each. docs/performance.md says how much this saves.
//
// The call changes no byte of memory, so it does no harm if it fails or the address is wrong.
func init() {
	// Go takes stacks from the heap, and this stack is one of the first. So a local variable is near the start.
	var local byte
	address := uintptr(unsafe.Pointer(&local)) //nolint:gosec // Nothing is read or written at the address.
	pageSize := uintptr(syscall.Getpagesize())
	pageStart := address - address%pageSize
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, pageStart, startupHeapSize, madvPopulateWrite)
}
