//go:build unix && !aix && !solaris

package emulator

import (
	"os"
	"syscall"
)

// abandon lets go of a file that bbolt was opening when it panicked. Closing
// is not enough: the memory map that it leaves behind would keep the lock.
func abandon(f *os.File) {
	_ = syscall.Flock(int(f.Fd()), syscall.LOCK_UN)
	_ = f.Close()
}
