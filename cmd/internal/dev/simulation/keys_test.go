package simulation

import (
	"cmp"
	"encoding/base64"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"

	"gridauth/cmd/internal/config"
	"gridauth/pkg/keystore"
	"gridauth/pkg/walletkey"
)

const lateKeyLoggedIn = "a software key logged in after its add had ended as unknown"

// A keyWatch follows the keys in the operator's keystore. It reads the keys
// themselves, so it does not rely on gridauth's record of which is whose.
type keyWatch struct {
	w *world
	// seen has every session key that has been in the keystore, by its text.
	seen map[string]*walletkey.PrivateKey
	// stored has the public keys of those that were there at the last scan.
	stored map[string]bool
	// destroyedBy has the run after which each public key was first missing.
	destroyedBy map[string]*run
	// challenged has the public key that each login's challenge was for, by its request id.
	challenged map[string]string
	// sessions are those that the operator's requests have opened, by id.
	sessions map[string]openedSession
}

type openedSession struct {
	effect    *effect
	publicKey string
	sealed    bool
}

// keyFields has the fields of a request or a reply that concern a session's key.
type keyFields struct {
	ClientKey string `json:"clientPublicKey"`
	SealedKey string `json:"encryptedSessionSigningKey"`
	RequestID string `json:"requestId"`
}

func newKeyWatch(w *world) *keyWatch {
	return &keyWatch{
		w:           w,
		seen:        map[string]*walletkey.PrivateKey{},
		destroyedBy: map[string]*run{},
		challenged:  map[string]string{},
		sessions:    map[string]openedSession{},
	}
}

// scan reads the keystore.
func (k *keyWatch) scan() {
	dir := config.Dirs{State: k.w.home}.Keys(false)
	entries, err := os.ReadDir(dir)
	if !errors.Is(err, fs.ErrNotExist) {
		k.w.must(err)
	}
	store := keystore.New(keystore.Config{Default: keystore.File, Dir: dir})
	k.stored = map[string]bool{}
	for _, entry := range entries {
		ref := keystore.Ref{Kind: keystore.File, Name: entry.Name()}
		if !strings.HasPrefix(ref.Name, "session-") {
			continue
		}
		secret, err := store.Get(k.w.t.Context(), ref)
		k.w.must(err)
		if k.seen[secret] == nil {
			k.seen[secret], err = walletkey.ParsePrivateKey(secret)
			k.w.must(err)
		}
		k.stored[k.seen[secret].Public().Compressed()] = true
	}
}

func (k *keyWatch) noteDestroyed(by *run) {
	k.scan()
	for _, key := range k.seen {
		if public := key.Public().Compressed(); !k.stored[public] && k.destroyedBy[public] == nil {
			k.destroyedBy[public] = by
		}
	}
}

func (k *keyWatch) noteChallenge(r *request, answer reply) {
	if id := decode[keyFields](k.w, answer.body).RequestID; id != "" {
		k.challenged[id] = decode[keyFields](k.w, r.body).ClientKey
	}
}

// noteSession works out which key Grid accepts for a session that the operator's request has opened.
func (k *keyWatch) noteSession(id string, answer reply) {
	r := answer.effect.request
	opened := openedSession{effect: answer.effect}
	sealedKey := decode[keyFields](k.w, answer.body).SealedKey
	offered := cmp.Or(decode[keyFields](k.w, r.body).ClientKey, k.challenged[r.id()])
	switch {
	case sealedKey != "":
		opened.sealed = true
		for _, key := range k.seen {
			if key.Public().Uncompressed() == offered {
				unsealed, err := key.OpenSessionKey(sealedKey)
				k.w.must(err)
				opened.publicKey = unsealed.Public().Compressed()
			}
		}
	case offered != "":
		opened.publicKey = offered
	default: // a login by code is stamped with the new key
		stamp, err := base64.RawURLEncoding.DecodeString(r.stamp())
		k.w.must(err)
		type signer struct {
			PublicKey string `json:"publicKey"`
		}
		opened.publicKey = decode[signer](k.w, stamp).PublicKey
	}
	k.sessions[id] = opened
}

// opened reports a session that came of one of the operator's requests.
func (k *keyWatch) opened(id string) bool { return k.sessions[id].effect != nil }

// wasTold reports such a session whose reply reached gridauth.
func (k *keyWatch) wasTold(id string) bool { return k.opened(id) && k.sessions[id].effect.answered }

func (k *keyWatch) holds(id string) bool { return k.stored[k.sessions[id].publicKey] }

// heldSessions returns the active sessions that the machine has the keys of.
func (k *keyWatch) heldSessions() []string { return filter(k.w.truth.now().names(session), k.holds) }

// checkSessions checks that the machine has the key of each active session that it opened.
func (k *keyWatch) checkSessions() {
	for _, id := range k.w.truth.now().names(session) {
		if !k.opened(id) || k.holds(id) {
			continue
		}
		opened := k.sessions[id]
		culprit := cmp.Or(k.destroyedBy[opened.publicKey], opened.effect.request.by)
		culprit.fail(finding{check: checkKey, fact: signerFact(id), detail: "it is active, and its key is gone"})
	}
}

// checkCredentials logs in with each software passkey and wallet that the operator added and Grid still has.
func (k *keyWatch) checkCredentials() {
	o := k.w.operator
	for _, c := range filter(k.w.truth.now().credentials, o.hasSoftwareKey) {
		o.tasks++
		f := signerFact(c.ID)
		login := o.run(append([]string{"login"}, o.loginArguments(c)...))
		if login.exit == exitDone {
			if o.added(c).outcome() == unknown {
				k.w.met.add("key", lateKeyLoggedIn)
			}
			continue
		}
		// The key went either in the add, or in a run that took the credential for revoked.
		culprit := o.added(c)
		for _, r := range o.runs[culprit.number:] {
			if slices.Contains(r.claimed, f) {
				culprit = r
				break
			}
		}
		culprit.fail(finding{check: checkKey, fact: f, detail: "it cannot log in: " + login.failure.Message})
	}
}
