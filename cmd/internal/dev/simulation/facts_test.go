package simulation

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"gridauth/pkg/grid"
)

// A kind is a sort of fact.
type kind string

const (
	credential    kind = "credential"
	administrator kind = "administrator"
	session       kind = "session"
	delegatedKey  kind = "delegated key"
	spender       kind = "card or agent that can spend"
	nickname      kind = "nickname"
	contact       kind = "contact"
	privacy       kind = "privacy"
	payment       kind = "payment"
	customer      kind = "customer"
	waiting       kind = "waiting account"
)

// A fact is one thing that is true of Grid at some moment, such as that a session is active.
type fact struct {
	kind kind
	// name is an id, or the value of a setting.
	name string
}

func (f fact) String() string { return string(f.kind) + " " + f.name }

func nicknameFact(id, name string) fact { return fact{kind: nickname, name: id + " " + name} }

// signerFact returns the fact that a signer exists, given its id or an administrator's reference.
func signerFact(id string) fact {
	idType, _, _ := strings.Cut(id, ":")
	switch idType {
	case "AuthMethod":
		return fact{kind: credential, name: id}
	case "Session":
		return fact{kind: session, name: id}
	case "DelegatedKey":
		return fact{kind: delegatedKey, name: id}
	case "Card", "Agent":
		return fact{kind: spender, name: id}
	default:
		return fact{kind: administrator, name: id}
	}
}

// A state is Grid between two changes.
type state struct {
	since time.Time
	facts []fact
	// pages has the reply to a GET of each path.
	pages map[string][]byte

	credentials []grid.Credential
	sessions    []grid.Session
	balance     int64
}

func (s *state) has(f fact) bool { return slices.Contains(s.facts, f) }

// names returns the name of each fact of a kind.
func (s *state) names(k kind) []string {
	var names []string
	for _, f := range s.facts {
		if f.kind == k {
			names = append(names, f.name)
		}
	}
	return names
}

// An effect is what one request changed.
type effect struct {
	request *request
	// state is the index of the state that it led to.
	state          int
	added, removed []fact
	// answered reports that the sender got Grid's reply.
	answered bool
	// copyRefused reports that the sender got Grid's refusal of a second copy in place of that reply.
	copyRefused bool
}

func (e *effect) changed(f fact) bool {
	return slices.Contains(e.added, f) || slices.Contains(e.removed, f)
}

func (e *effect) String() string { return fmt.Sprintf("added %v, removed %v", e.added, e.removed) }
