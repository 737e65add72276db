package credtype

import (
	"context"
	"net/url"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/browser"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/passkey"
)

// link returns the command's link, which opens in the user's browser. A wait for it must be [ui.Escapable].
func (s *shared) link() *browser.Link {
	runner := s.runner()
	link := s.env.Link()
	link.Timeout = runner.Timeout
	link.Announce = func(address string, hasTab bool) {
		s.announce(address, hasTab)
		if hasTab {
			return
		}
		go func() {
			if err := runner.Browse(address); err != nil {
				s.ui.Warn("no browser started (" + err.Error() + "); open the URL yourself, or set BROWSER")
			}
		}()
	}
	return link
}

// announce sends the user to the browser.
func (s *shared) announce(address string, hasTab bool) {
	s.ui.TellPinned()
	invitation := "Continue in your browser."
	if s.ui.CanEscape() {
		invitation = "Continue in your browser, or press Escape to cancel."
	}
	if hasTab {
		s.ui.Tell(invitation + " The next step is at the same link:")
		s.ui.Tell(address)
		return
	}
	overSSH := input.Variable("SSH_CONNECTION") != "" || input.Variable("SSH_TTY") != ""
	if link, err := url.Parse(address); err == nil && overSSH {
		s.ui.Tell("This is an SSH session, so first forward the port. On the machine that has your browser, run:")
		s.ui.Tell("  ssh -N -L " + link.Port() + ":" + link.Host + " USER@HOST")
	}
	s.ui.Tell(invitation)
	s.ui.Tell("The link works until this command ends. If it does not open, go to:")
	s.ui.Tell(address)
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
	browser evm.Browser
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
