package routes

import (
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/mistake"
)

// logSize is how many requests a server remembers.
const logSize = 1000

// A LogEntry is a request that was answered. Package emulator describes its fields, as Request.
type LogEntry struct {
	Time        time.Time         `json:"time"`
	Method      string            `json:"method"`
	Path        string            `json:"path"`
	Query       string            `json:"query,omitempty"`
	Status      int               `json:"status"`
	Code        string            `json:"code,omitempty"`
	Reason      string            `json:"reason,omitempty"`
	Faults      []model.FaultKind `json:"faults,omitempty"`
	Ignored     []string          `json:"ignored,omitempty"`
	Mistake     mistake.Code      `json:"mistake,omitempty"`
	Explanation string            `json:"explanation,omitempty"`
}

// A requestLog has the latest requests. It is never stored, since reading an emulator must write nothing.
type requestLog struct {
	mu      sync.Mutex
	entries []LogEntry
	// used has the latest request ids that a retry has used up.
	used []string
	// ended has the latest sessions that have left the state.
	ended []model.Session
}

func (l *requestLog) add(entry LogEntry) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.entries = keepLast(append(l.entries, entry), logSize)
}

func (l *requestLog) clear() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.entries = nil
	l.used = nil
	l.ended = nil
}

func (l *requestLog) noteEnded(session model.Session) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.ended = keepLast(append(l.ended, session), logSize)
}

// endedSession returns the id of the last session to end that had this key.
func (l *requestLog) endedSession(key string) (id string, found bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, session := range slices.Backward(l.ended) {
		if session.PublicKey == key {
			return session.ID, true
		}
	}
	return "", false
}

func (l *requestLog) noteUsed(requestID string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.used = keepLast(append(l.used, requestID), logSize)
}

func (l *requestLog) wasUsed(requestID string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Contains(l.used, requestID)
}

func (l *requestLog) newestFirst() []LogEntry {
	l.mu.Lock()
	defer l.mu.Unlock()
	entries := slices.Clone(l.entries)
	slices.Reverse(entries)
	return entries
}

// keepLast returns the last n items, or all of them if there are fewer.
func keepLast[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	return items[len(items)-n:]
}

// Requests returns the latest requests to Grid's routes, newest first.
func (s *Server) Requests() []LogEntry {
	return s.log.newestFirst()
}

func (x *exchange) listRequests() *reply {
	return respondList(x.log.newestFirst())
}

func (x *exchange) logEntry(answer *reply) LogEntry {
	// A parameter that the route does not take may be a secret that was sent by mistake.
	query := url.Values{}
	for name, values := range x.query {
		if slices.Contains(x.route.query, name) {
			query[name] = values
		} else {
			query.Set(name, "REDACTED")
		}
	}
	entry := LogEntry{
		Time:   x.timestamp(),
		Method: clip(x.request.Method),
		Path:   clip(strings.TrimPrefix(x.request.URL.EscapedPath(), basePath)),
		Query:  clip(query.Encode()),
		Status: answer.status,
		Code:   answer.code,
		Reason: clip(answer.message),
	}
	for _, name := range x.ignored[:min(len(x.ignored), maxIgnored)] {
		entry.Ignored = append(entry.Ignored, clip(name))
	}
	if found := answer.mistakes; len(found) > 0 {
		entry.Mistake = found.Code()
		entry.Explanation = found.Error() + ". To mend it: " + strings.Join(found.Mends(), "; and ")
	}
	for _, fault := range x.faultsHit {
		entry.Faults = append(entry.Faults, fault.Kind)
	}
	return entry
}
