//go:build !unix || aix || solaris

package emulator

import "os"

// abandon lets go of a file that bbolt was opening when it panicked.
func abandon(f *os.File) { _ = f.Close() }
