package config

import (
	"io/fs"
	"runtime"
	"syscall"
	"testing"
)

func TestReadOnlyDiskIsARefusal(t *testing.T) {
	want := syscall.EROFS
	if runtime.GOOS == "windows" {
		want = 19 // ERROR_WRITE_PROTECT
	}
	if !isReadOnly(&fs.PathError{Op: "open", Path: "config.yaml", Err: want}) {
		t.Errorf("%v is not a refusal", want)
	}
	if isReadOnly(&fs.PathError{Op: "open", Path: "config.yaml", Err: syscall.ENOSPC}) {
		t.Error("a full disk is a refusal")
	}
	if got := readOnlyDisk("windows"); got != 19 {
		t.Errorf("on Windows the error is %d, want ERROR_WRITE_PROTECT", got)
	}
}
