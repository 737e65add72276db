//go:build unix

package config

import (
	"os"
	"os/user"
	"strconv"
	"syscall"
)

// otherOwner returns the names of path's owner and of this process's user. Both
// are empty if they are the same user.
func otherOwner(path string) (owner, me string) {
	info, err := os.Stat(path)
	if err != nil {
		return "", ""
	}
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok || int(stat.Uid) == os.Geteuid() {
		return "", ""
	}
	return userName(int(stat.Uid)), userName(os.Geteuid())
}

func userName(uid int) string {
	if u, err := user.LookupId(strconv.Itoa(uid)); err == nil {
		return u.Username
	}
	return strconv.Itoa(uid)
}
