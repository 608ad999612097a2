package demo

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/http"
	"slices"
	"sync"
)

const maxDecisions = 100_000

// submission has the fields of every request body.
type submission struct {
	IdempotencyKey string `json:"idempotencyKey"`
	CustomerID     string `json:"customerId"`
	OfferID        string `json:"offerId"`
	Channel        string `json:"channel"`
	Claim          claim  `json:"claim"`
	Triage         struct {
		EstimatedLoss float64 `json:"estimatedLoss"`
	} `json:"triage"`
}

// ledger records a decision once for each idempotency key.
type ledger struct {
	prefix string

	mu      sync.Mutex
	entries []entry
}

type entry struct {
	key      string
	request  [sha256.Size]byte
	decision object
}

func (l *ledger) record(decide func(submission) (object, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var s submission
		body := read(w, r, &s)
		if body == nil {
			return
		}
		decision, err := decide(s)
		if err != nil {
			refuse(w, http.StatusUnprocessableEntity, err.Error())
			return
		}
		status, result := l.add(entry{cmp.Or(r.Header.Get("Idempotency-Key"), s.IdempotencyKey), sha256.Sum256(body), decision})
		reply(w, status, result)
	}
}

func (l *ledger) add(fresh entry) (int, object) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch i := slices.IndexFunc(l.entries, func(e entry) bool { return e.key != "" && e.key == fresh.key }); {
	case i >= 0 && l.entries[i].request == fresh.request:
		return http.StatusOK, l.entries[i].decision
	case i >= 0:
		return http.StatusUnprocessableEntity, object{"error": "the idempotency key was used for another request"}
	case len(l.entries) == maxDecisions:
		return http.StatusInsufficientStorage, object{"error": "the demo is full: start it again"}
	}
	fresh.decision["decisionId"] = fmt.Sprintf("%s-%d", l.prefix, 1001+len(l.entries))
	l.entries = append(l.entries, fresh)
	return http.StatusCreated, fresh.decision
}

func (l *ledger) list(w http.ResponseWriter, _ *http.Request) {
	l.mu.Lock()
	decisions := make([]object, len(l.entries))
	for i, e := range l.entries {
		decisions[i] = e.decision
	}
	l.mu.Unlock()
	reply(w, http.StatusOK, decisions)
}
