package main

import (
	"encoding/json"
	"strings"

	"gridauth/cmd/internal/account/lockdown"
)

// allowedInLockdown is [allowed] for a lockdown. It goes on after a failure and
// looks at the account again, so it often learns what a single command could not.
func allowedInLockdown(x fault, s step) []int {
	isRead := s.role == reads
	isRetried := isRead && (x.kind == transient || x.name == "gateway time-out")
	if isRetried || x.kind == delay || x.kind == echo || x.kind == expiry {
		return []int{0}
	}

	isCustomer := s.operation == "GET /customers/{id}"
	isWallet := s.operation == "GET /customers/internal-accounts"
	isPayments := s.operation == "GET /transactions"
	stopsOthers := x.lasts || x.kind == tooLong
	if isPayments && !stopsOthers {
		return []int{0} // the report says that they were not checked
	}

	if isRead && !s.late { // the first look
		switch {
		case (isCustomer || isPayments) && stopsOthers:
			return []int{1, 5, 7} // a request beside it, or after it, fails
		case isWallet && stopsOthers:
			return []int{5, 7}
		case isCustomer || isWallet:
			return []int{0}
		case x.kind == unending:
			return []int{7}
		default:
			return []int{5}
		}
	}

	switch {
	case x.kind == unending && (isCustomer || isWallet || isPayments):
		return []int{1, 7} // the last look fails, and the lists beside it may meet the fault too
	case x.kind == unending && s.confirms && s.operation == "GET /auth/sessions":
		return []int{0, 7} // Grid's own answer beside the list may have come first, and settled it
	case x.kind == unending:
		return []int{7}
	case s.asks && !stopsOthers:
		return []int{0} // it is asked again, or only a software key waits for the answer
	case s.asks && s.operation == "DELETE /auth/credentials/{id}":
		return []int{1} // nothing is in doubt, but the sessions cannot be ended
	case s.confirms || s.asks:
		return []int{0, 1, 7} // a later look, or Grid's own answer beside the list, may settle it
	case !s.late && (x.kind == tooLong || x.lasts && s.role != acts):
		return []int{5} // nothing was revoked
	case s.role != acts || x.kind == tooLong:
		return []int{1}
	case x.reaches && !x.lasts:
		return []int{0}
	default:
		return []int{7}
	}
}

// savedReport returns the report that a lockdown has saved, which is empty if there is none.
func (w *world) savedReport() lockdown.Report {
	var report lockdown.Report
	if text := files(w.home)["report.json"]; text != "" {
		check(json.Unmarshal([]byte(text), &report))
	}
	return report
}

// checkLockdown checks, after any mishap, that neither the exit code nor the
// saved report of the lockdown in [flows] claims more than Grid shows.
func checkLockdown(w *world, exit int) {
	w.Helper()
	report := w.savedReport()
	saysDone := report.Outcome == lockdown.Done
	if exit == 0 && !saysDone {
		w.Fatalf("exit 0, with the report %s", marshal(report))
	}
	if saysDone && (len(w.credentials()) != 1 || len(w.sessions()) > 0) {
		w.Fatalf("the report says done, and Grid has %v and %v", w.credentials(), w.sessions())
	}
	listed := credentialsState(w) + sessionsState(w)
	for _, e := range report.Revoked {
		if strings.Contains(listed, e.ID) {
			w.Fatalf("the report says that %s is revoked, and Grid lists it", e.Label())
		}
	}
}
