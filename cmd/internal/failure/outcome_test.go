package failure

import (
	"errors"
	"testing"

	"gridauth/cmd/internal/cmdline"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

func TestADoubtOutweighsAFaultThatChangedNothing(t *testing.T) {
	var ledger auth.Ledger
	_ = ledger.Try("accounts create", func() (string, error) {
		return "", &grid.Fault{Outcome: grid.Lost, Err: errors.New("no reply")}
	})
	err := WithDoubt(&ledger, &grid.Fault{Outcome: grid.Unchanged, Err: errors.New("cannot reach Grid")})
	if exit := Judge(err, cmdline.Scope{}).Exit; exit != ExitUnknown {
		t.Errorf("got exit %d for %v", exit, err)
	}
}
