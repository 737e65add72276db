package testcustomer

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// checkSandbox returns an error if Grid says that the API credentials are production's,
// or cannot be asked. --sandbox is only the user's word, and production has the same URL.
//
// It asks to fund an account that cannot exist, on a route that is forbidden in production.
func (m *Maker) checkSandbox(ctx context.Context) error {
	if m.sandboxChecked {
		return nil
	}
	probe := grid.Request{
		Method: http.MethodPost,
		Path:   "/sandbox/internal-accounts/InternalAccount:00000000-0000-0000-0000-000000000000/fund",
		Body:   []byte(`{"amount":1}`),
	}
	_, err := m.Client.Do(ctx, probe, nil)
	if grid.Refused(err, http.StatusForbidden) {
		return errors.New("these API credentials seem to be production's, as Grid forbids them a sandbox route; " +
			"gridauth makes up consent and business details only in a sandbox")
	}
	if err != nil && auth.OutcomeOf(err) != auth.Refused {
		// Whatever became of the request, it has changed nothing.
		return &grid.Fault{Outcome: grid.Unchanged, Err: fmt.Errorf("checking that this is a sandbox: %s", err.Error())}
	}
	m.sandboxChecked = true
	return nil
}
