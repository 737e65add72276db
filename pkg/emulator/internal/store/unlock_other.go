//go:build !unix || aix || solaris

package store

import "os"

// unlockAndClose lets go of a file that bbolt was opening when it panicked.
func unlockAndClose(file *os.File) {
	_ = file.Close()
}
