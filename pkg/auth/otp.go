package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/internal/jitter"
	"gridauth/pkg/internal/sleep"
	"gridauth/pkg/session"
	"gridauth/pkg/walletkey"
)

const (
	// sandboxCode is the code of Grid's sandbox, which a new challenge does not change.
	sandboxCode = "000000"
	// otpLife is how long a code lasts by default.
	otpLife = 5 * time.Minute
	// leastSpread is the least time over which logins that have collided spread their next tries.
	leastSpread = time.Second
)

// SendOTP has Grid send a new code, which voids the last, and stores the
// challenge for [Account.LoginOTP], in this process or another. It sends
// nothing unless the keystore is ready for the session.
func (a *Account) SendOTP(ctx context.Context, c grid.Credential) error {
	if _, err := a.config.Keys.Check(ctx); err != nil {
		return err
	}
	l, err := a.lock(ctx)
	if err != nil {
		return err
	}
	defer l.Unlock()
	if _, err := a.challenge(ctx, l, c); err != nil {
		return err
	}
	return challengeUnsaved(a.save(ctx, l))
}

// challengeUnsaved is the error, if any, of storing the challenge of a code that has been sent.
func challengeUnsaved(err error) error {
	if err != nil {
		return fmt.Errorf("a code was sent, but its challenge could not be stored: %w", err)
	}
	return nil
}

// PendingOTPs returns the credentials with a code that was sent from this machine.
func (a *Account) PendingOTPs(ctx context.Context) ([]grid.Credential, error) {
	state, err := a.store.Read(ctx, a.ID())
	var credentials []grid.Credential
	for _, o := range state.OTPs {
		credentials = append(credentials, o.Credential)
	}
	return credentials, err
}

// LoginOTP logs in with the pending code. A wrong code is [ErrCodeRefused]. With
// nothing pending it is [ErrNoPendingOTP], except in a sandbox, where the code
// is known beforehand and it sends the challenge itself.
//
// A code that another login has replaced is [ErrCodeReplaced]. With a sandbox's
// code it then tries again, for as long as the client's timeout.
func (a *Account) LoginOTP(ctx context.Context, c grid.Credential, code string) (session.Session, error) {
	deadline := time.Now().Add(a.client.Timeout())
	var spread time.Duration
	for {
		began := time.Now()
		held, err := a.tryOTP(ctx, c, code)
		left := time.Until(deadline)
		if !errors.Is(err, ErrCodeReplaced) || !a.isSandboxCode(code) || left <= 0 {
			return held, err
		}
		if spread == 0 {
			a.config.Notify("another login replaced this code's challenge; trying again")
		}
		// Logins that collide must spread out over several times as long as one takes.
		spread = min(max(leastSpread, 2*spread, 4*time.Since(began)), a.client.Timeout())
		if err := sleep.For(ctx, min(jitter.Below(spread), left)); err != nil {
			return held, err
		}
	}
}

// isSandboxCode reports a code that works with any challenge.
func (a *Account) isSandboxCode(code string) bool { return a.config.Sandbox && code == sandboxCode }

func (a *Account) tryOTP(ctx context.Context, c grid.Credential, code string) (session.Session, error) {
	if !a.config.Sandbox {
		// Say so before anything can wait on a keyring.
		pending, err := a.PendingOTPs(ctx)
		if err != nil {
			return session.Session{}, err
		}
		if !has(pending, c.ID) {
			return session.Session{}, ErrNoPendingOTP
		}
	}
	l, err := a.lockForLogin(ctx)
	if err != nil {
		return session.Session{}, err
	}
	defer l.Unlock()
	otp, err := a.pendingOTP(ctx, l, c, code)
	if err != nil {
		return session.Session{}, err
	}
	key, proof, err := a.proveOTP(otp, code)
	if err != nil {
		return session.Session{}, err
	}
	r := sessionRequest{key: key, done: func(s *session.State) { dropOTP(s, c.ID) }}
	held, err := a.login(ctx, l, c, r, proof)
	err = blameCode(err, proof)
	revokedElsewhere := grid.Refused(err, http.StatusNotFound)
	// A sandbox's code works with any challenge, so the next login can just get a new one.
	mayBeSpent := OutcomeOf(err) == Unknown || a.client.Expired(err, time.Time{}) || errors.Is(err, ErrCodeReplaced)
	if revokedElsewhere || (mayBeSpent && a.isSandboxCode(code)) {
		dropOTP(&l.State, c.ID)
		a.warnUnsaved(a.save(ctx, l))
	}
	return held, err
}

// lockForLogin takes the lock once the keystore is known to work, so that
// nothing is spent on a session whose key could not be kept.
func (a *Account) lockForLogin(ctx context.Context) (*session.Locked, error) {
	if _, err := a.config.Keys.Ready(ctx); err != nil {
		return nil, err
	}
	return a.lock(ctx)
}

// pendingOTP returns the challenge that a code answers. A sandbox's code is known
// beforehand, so there it gets a new challenge if it has none, or only an old one.
func (a *Account) pendingOTP(
	ctx context.Context, l *session.Locked, c grid.Credential, code string,
) (session.OTP, error) {
	i := slices.IndexFunc(l.OTPs, func(o session.OTP) bool { return o.Credential.ID == c.ID })
	if i < 0 && a.config.Sandbox {
		return a.challenge(ctx, l, c)
	}
	if i < 0 {
		return session.OTP{}, ErrNoPendingOTP
	}
	isOld := a.now(&l.State).Sub(l.OTPs[i].SentAt) > otpLife
	if isOld && a.isSandboxCode(code) {
		return a.challenge(ctx, l, c)
	}
	return l.OTPs[i], nil
}

// challenge sends a code and notes it in the record, which the caller saves.
func (a *Account) challenge(ctx context.Context, l *session.Locked, c grid.Credential) (session.OTP, error) {
	var otp session.OTP
	s := &signing{account: a, locked: l}
	err := s.attempt(ctx, change{
		name:                "otp send",
		target:              credentialTarget(c),
		role:                step,
		stamp:               stampIfAsked,
		recordOnlyIfStamped: true,
		send: func() error {
			reply, err := a.client.ChallengeOTP(ctx, c.ID)
			if err != nil {
				return err
			}
			s.landed = true
			c.OTPTarget = reply.OTPTarget
			otp, err = a.notePending(&l.State, c)
			return err
		},
	})
	if err != nil && !s.entry.Outcome.NotDone() {
		// The last code is void, or may be. Trying it would waste an attempt.
		dropOTP(&l.State, c.ID)
		a.warnUnsaved(a.save(ctx, l))
	}
	return otp, err
}

// sent returns the challenge of the code that was just sent for c, and an error if it cannot be used.
func (a *Account) sent(c grid.Credential) (session.OTP, error) {
	otp := session.OTP{Credential: c, Target: c.OTPTarget, SentAt: a.client.Now()}
	_, err := a.otpTarget(otp)
	return otp, err
}

// notePending records the code that was just sent for c, for a later login.
func (a *Account) notePending(state *session.State, c grid.Credential) (session.OTP, error) {
	otp, err := a.sent(c)
	if err != nil {
		return session.OTP{}, err
	}
	dropOTP(state, c.ID)
	state.OTPs = append(state.OTPs, otp)
	return otp, nil
}

// forgetCodes returns the update that drops the pending codes of credentials.
func forgetCodes(credentials []grid.Credential) func(*session.State) {
	return func(state *session.State) {
		for _, c := range credentials {
			dropOTP(state, c.ID)
		}
	}
}

func dropOTP(state *session.State, credentialID string) {
	state.OTPs = slices.DeleteFunc(state.OTPs, func(o session.OTP) bool { return o.Credential.ID == credentialID })
}

// otpTarget returns the key to seal a code to, or nil if it may go plain. It is
// checked on sending and again on verifying, which may have other settings.
func (a *Account) otpTarget(otp session.OTP) (*walletkey.PublicKey, error) {
	if otp.Target == "" && a.config.KeyMode == ClientHeld {
		return nil, fmt.Errorf("Grid wants the code in plain text: %w", ErrNotClientHeld)
	}
	if otp.Target == "" {
		return nil, nil
	}
	envelope, err := a.trust("the OTP target", otp.Target, walletkey.OTPSigner())
	if err != nil {
		return nil, err
	}
	target, err := envelope.OTPTarget()
	return &target, err
}

// proveOTP makes the key and the proof. If the challenge gave a target, the code
// is encrypted to it, and our key becomes the session's. If not, the code goes in
// plain text, and Grid makes the session's key and encrypts it to ours.
func (a *Account) proveOTP(otp session.OTP, code string) (clientKey, grid.Proof, error) {
	proof := grid.Proof{Type: otp.Credential.Type}
	target, err := a.otpTarget(otp)
	if err != nil {
		return clientKey{}, proof, err
	}
	private, err := a.generate()
	if err != nil {
		return clientKey{}, proof, err
	}
	if target == nil {
		key := clientKey{PrivateKey: private, form: session.Sealed, gridsChoice: true}
		proof.OTP = code
		proof.ClientPublicKey = key.public()
		return key, proof, nil
	}
	proof.EncryptedOTPBundle, err = walletkey.SealOTP(*target, code, private.Public())
	return clientKey{PrivateKey: private, form: session.ClientHeld}, proof, err
}

// AddOTP adds an email or SMS credential, for the customer's address or number
// on file, and stores the challenge of its first code. If the credential is
// added and that fails, it returns both the credential and an error.
// An empty nickname means the address or number.
func (a *Account) AddOTP(ctx context.Context, nickname string, t grid.CredentialType) (grid.Credential, error) {
	before, err := a.Credentials(ctx)
	if err != nil {
		return grid.Credential{}, err
	}
	for _, c := range before {
		if c.Type == t && c.Owners() {
			return grid.Credential{}, fmt.Errorf("%s (%s) already exists, and %w", t, c.Nickname, ErrCredentialExists)
		}
	}
	n := addition{NewCredential: grid.NewCredential{Type: t, Nickname: nickname}, before: before}
	n.ours = grid.Credential.Active // the owner can have no other of this type
	n.expect, err = a.expectContactOnFile(ctx, t)
	if err != nil {
		return grid.Credential{}, err
	}
	c, recovered, err := a.add(ctx, n)
	switch {
	case err != nil:
		return c, err
	case recovered:
		a.config.Notify("the first code's challenge went with a lost reply; send a new code to log in")
		return c, nil
	case c.OTPTarget == "":
		return c, a.SendOTP(ctx, c)
	}
	var unusable error
	err = a.update(ctx, func(s *session.State) { _, unusable = a.notePending(s, c) })
	return c, cmp.Or(err, unusable)
}

// expectContactOnFile expects a new OTP credential's codes to go to the customer.
func (a *Account) expectContactOnFile(ctx context.Context, t grid.CredentialType) (payload.Expectation, error) {
	customer, err := a.Customer(ctx)
	if t == grid.EmailOTP {
		return payload.SetEmail(customer.Email), err
	}
	return payload.SetPhone(customer.PhoneNumber), err
}
