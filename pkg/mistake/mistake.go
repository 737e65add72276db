// Package mistake says why a stamp is bad.
//
// [Find] undoes the usual mistakes, alone and together, until the signature
// verifies. That is its proof, and without it the mistake is [Unknown]. The one
// exception is a stamp with no key or signature to try, which is plainly [StampForm].
//
// It does no I/O. It cannot tell whether the key is a session's, and it never
// makes a bad stamp good: only [walletkey.VerifyStamp] accepts one.
package mistake

import (
	"slices"
	"strings"
)

// A Code is a kind of mistake.
type Code string

// The kinds of mistake.
const (
	// Reserialized is a signature over the payload as it was written again after parsing.
	Reserialized Code = "RESERIALIZED"
	// Quoted is a signature over the payload as a JSON string.
	Quoted Code = "QUOTED"
	// Whitespace is a signature over the payload with white space added or trimmed.
	Whitespace Code = "WHITESPACE"
	// Hashed is a signature over the payload's hash, by a signer that hashes too.
	Hashed Code = "HASHED"
	// SignatureForm is a signature that is not DER in hex.
	SignatureForm Code = "SIGNATURE_FORM"
	// StampForm is a stamp with the wrong encoding, fields, scheme or form of key.
	StampForm Code = "STAMP_FORM"
	// Unknown is none of the others.
	Unknown Code = "UNKNOWN"
)

// A Mistake is one thing that was done wrong. Its text quotes nothing from the stamp or the payload.
type Mistake struct {
	Code Code
	// What says what was done, and Mend what to do instead.
	What string
	Mend string
}

// A Finding has all the mistakes in one stamp, from the outside in: those of the
// stamp's form, then of the signature's, then of what was signed. It is never empty.
type Finding []Mistake

// Code returns the kind of the first mistake.
func (f Finding) Code() Code { return f[0].Code }

// Codes returns each kind of mistake once.
func (f Finding) Codes() []Code {
	var codes []Code
	for _, m := range f {
		codes = append(codes, m.Code)
	}
	return slices.Compact(codes)
}

// Error says what was done.
func (f Finding) Error() string {
	var parts []string
	for _, m := range f {
		parts = append(parts, m.What)
	}
	return strings.Join(parts, "; and ")
}

// Mends says what to do instead, one step for each mistake that needs its own.
func (f Finding) Mends() []string {
	var steps []string
	for _, m := range f {
		steps = append(steps, m.Mend)
	}
	return slices.Compact(steps)
}

// Find returns the mistakes in a stamp that [walletkey.VerifyStamp] has refused for this payload.
// Its time and memory grow no faster than the payload.
func Find(stamp string, payload []byte) Finding {
	opened, ok := open(stamp)
	if !ok {
		return opened.mistakes
	}
	readings := opened.readings()
	if len(readings) == 0 {
		return unknown("the stamp's signature is no P-256 signature, in any usual form", opened.mistakes)
	}
	for guess := range guesses(payload) {
		for _, r := range readings {
			if !r.verifies(guess.digest) {
				continue
			}
			found := slices.Concat(opened.mistakes, r.mistakes, guess.mistakes)
			if len(found) == 0 {
				return unknown("the signature is right, but the stamp was refused", nil)
			}
			return found
		}
	}
	seen := slices.Concat(opened.mistakes, readings[0].mistakes)
	return unknown("the signature is not over this payload by this key, and no usual mistake explains it", seen)
}

// unknown is the finding when nothing is proved. seen are faults of form, which are not the whole cause.
func unknown(what string, seen Finding) Finding {
	if len(seen) > 0 {
		what += " (also, " + seen.Error() + ")"
	}
	const mend = "check that the payload is this request's, and that publicKey belongs to the key that signed"
	return Finding{{Code: Unknown, What: what, Mend: mend}}
}
