package subprocess

import (
	"os"
	"slices"
)

// WatchChildren is for a process that a library starts, and gives no way to end. It returns a
// function that kills the children that this process has started since the call, but not a browser.
func WatchChildren() (kill func()) {
	before := childrenByParent()[os.Getpid()]
	return func() {
		children := childrenByParent()
		for _, pid := range children[os.Getpid()] {
			if !slices.Contains(before, pid) {
				killChild(pid, children)
			}
		}
	}
}
