package simulation

import (
	"bytes"
	"net/http"
	"strings"
	"time"
)

// longestLag is how long after a change a read may still show what was there before.
const longestLag = time.Minute

// staleStates returns the past states that a stale reply to r could show, latest first.
func (n *network) staleStates(r *request, within time.Duration) []int {
	truth := n.w.truth
	// The truth keeps these pages for one query only.
	otherQuery := strings.HasPrefix(r.path, "/customers") && r.query != "" && !strings.Contains(r.query, "customerId=")
	if r.method != http.MethodGet || otherQuery || truth.isAboutOthers(r) {
		return nil
	}
	var stale []int
	for i := truth.latest() - 1; i >= 0 && time.Since(truth.states[i+1].since) < within; i-- {
		page := truth.states[i].pages[r.path]
		if page != nil && !bytes.Equal(page, truth.states[i+1].pages[r.path]) {
			stale = append(stale, i)
		}
	}
	return stale
}

// readStale is one read that goes to a replica which is behind.
func readStale(n *network, r *request) reply {
	states := n.staleStates(r, longestLag)
	return n.showState(r, oneOf(n.w, states[0], oneOf(n.w, states...)))
}

// readLagging answers a read of a list that is always behind, if that makes a difference.
func (n *network) readLagging(r *request) (answer reply, isStale bool) {
	if n.calm || !strings.HasPrefix(r.path, "/auth/") {
		return reply{}, false
	}
	states := n.staleStates(r, n.lag)
	if len(states) == 0 {
		return reply{}, false
	}
	n.disturb(r, "network", listLags)
	return n.showState(r, states[len(states)-1]), true
}

func (n *network) showState(r *request, shown int) reply {
	truth := n.w.truth
	n.w.story.tell("        as it was until %v ago, with %v",
		time.Since(truth.states[shown+1].since).Round(time.Millisecond), truth.factsOn(r.path, shown))
	answer := jsonReply(http.StatusOK, string(truth.states[shown].pages[r.path]))
	answer.read = &read{page: r.path, query: r.query, shown: shown, actual: truth.latest()}
	return answer
}

// factsOn returns the names of the facts that a page showed in some state.
func (t *truth) factsOn(page string, state int) []string {
	var names []string
	for _, f := range t.states[state].facts {
		if t.pageOf(f) == page && f.kind != nickname {
			names = append(names, f.name)
		}
	}
	return names
}
