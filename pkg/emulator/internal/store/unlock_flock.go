//go:build unix && !aix && !solaris

package store

import (
	"os"
	"syscall"
)

// unlockAndClose lets go of a file that bbolt was opening when it panicked. Closing
// is not enough: the memory map that bbolt leaves behind would keep the lock.
func unlockAndClose(file *os.File) {
	_ = syscall.Flock(int(file.Fd()), syscall.LOCK_UN)
	_ = file.Close()
}
