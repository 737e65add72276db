package credtype

import (
	"context"

	"gridauth/cmd/internal/subprocess"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/passkey"
)

// browse returns a function that opens a page. The wait for the page must be [ui.Escapable].
func (s *shared) browse(r subprocess.Runner) func(string) {
	return func(url string) {
		s.ui.TellPinned()
		if s.ui.CanEscape() {
			s.ui.Tell("Continue in your browser, or press Escape to cancel. If it does not open, go to:")
		} else {
			s.ui.Tell("Continue in your browser. If it does not open, go to:")
		}
		s.ui.Tell(url)
		go func() {
			if err := r.Browse(url); err != nil {
				s.ui.Warn("no browser started (" + err.Error() + "); open the URL yourself, or set BROWSER")
			}
		}()
	}
}

// A passkeyPage is the browser's passkeys, with waits that Escape ends.
type passkeyPage struct {
	ui      *ui.UI
	browser passkey.Browser
}

func (p passkeyPage) Create(ctx context.Context, r passkey.Registration) (grid.Attestation, error) {
	return ui.Escapable(ctx, p.ui, func(ctx context.Context) (grid.Attestation, error) {
		return p.browser.Create(ctx, r)
	})
}

func (p passkeyPage) Get(ctx context.Context, l passkey.Login) (grid.Assertion, error) {
	return ui.Escapable(ctx, p.ui, func(ctx context.Context) (grid.Assertion, error) {
		return p.browser.Get(ctx, l)
	})
}

// A walletPage is the browser's wallet, with waits that Escape ends.
type walletPage struct {
	ui      *ui.UI
	browser *evm.Browser
}

func (p walletPage) Address(ctx context.Context, r evm.Request) (evm.Address, error) {
	return ui.Escapable(ctx, p.ui, func(ctx context.Context) (evm.Address, error) {
		return p.browser.Address(ctx, r)
	})
}

func (p walletPage) PersonalSign(ctx context.Context, r evm.Request, message string) (evm.Signature, error) {
	return ui.Escapable(ctx, p.ui, func(ctx context.Context) (evm.Signature, error) {
		return p.browser.PersonalSign(ctx, r, message)
	})
}
