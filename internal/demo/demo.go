// Package demo is the business service behind examples/demo: customers and their policies, offers,
// and claim decisions. Its data is fixed, and what it records is kept in memory.
package demo

import (
	"encoding/json"
	"io"
	"net/http"
)

const maxBody = 1 << 20

// Handler returns a service that has recorded nothing yet.
func Handler() http.Handler {
	decisions, settlements := &ledger{prefix: "DEC"}, &ledger{prefix: "SET"}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /health", func(w http.ResponseWriter, _ *http.Request) { reply(w, http.StatusOK, object{"status": "up"}) })
	mux.HandleFunc("GET /customers/{customerId}", ofCustomer(getProfile))
	mux.HandleFunc("GET /customers/{customerId}/preferences", ofCustomer(getPreferences))
	mux.HandleFunc("GET /customers/{customerId}/policies", ofCustomer(listPolicies))
	mux.HandleFunc("GET /customers/{customerId}/vehicles/{vehicleId}", ofCustomer(getVehicle))
	mux.HandleFunc("GET /customers/{customerId}/prior-claims", ofCustomer(listPriorClaims))
	mux.HandleFunc("GET /offers", searchOffers)
	mux.HandleFunc("POST /offer-decisions", decisions.record(decideOffer))
	mux.HandleFunc("GET /offer-decisions", decisions.list)
	mux.HandleFunc("POST /claim-triage", triageClaim)
	mux.HandleFunc("POST /settlement-recommendations", settlements.record(recommendSettlement))
	mux.HandleFunc("GET /settlement-recommendations", settlements.list)

	faulty := &faults{next: mux, planned: map[string][]string{}}
	mux.HandleFunc("POST /faults", faulty.plan)
	return faulty
}

type object = map[string]any

func reply(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // there is nobody left to tell
}

func refuse(w http.ResponseWriter, status int, reason string) {
	reply(w, status, object{"error": reason})
}

// read fills a structure from the request, and returns the body. If it cannot, it answers, and returns nil.
func read(w http.ResponseWriter, r *http.Request, structure any) []byte {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if err == nil {
		err = json.Unmarshal(body, structure)
	}
	if err != nil {
		refuse(w, http.StatusBadRequest, err.Error())
		return nil
	}
	return body
}
