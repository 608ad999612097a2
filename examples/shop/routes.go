package main

import (
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"sync"
)

type product struct {
	Name  string `json:"name"`
	Cents int    `json:"cents"`
}

var catalogue = map[string]product{
	"kettle": {"Steel kettle", 3900},
	"mug":    {"Stoneware mug", 1250},
	"tea":    {"Assam, 250 g", 890},
}

func routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /products/{sku}", getProduct)
	mux.Handle("POST /payments", &payments{numbers: map[string]int{}})
	return mux
}

func getProduct(w http.ResponseWriter, r *http.Request) {
	if found, ok := catalogue[r.PathValue("sku")]; ok {
		reply(w, found)
	} else {
		http.Error(w, "no such product", http.StatusNotFound)
	}
}

// payments fails the first try at each payment, to show a retry, and knows the second by its idempotency key.
type payments struct {
	mu      sync.Mutex
	numbers map[string]int
}

func (p *payments) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p.mu.Lock()
	defer p.mu.Unlock()
	key := r.Header.Get("Idempotency-Key")
	if number, seen := p.numbers[key]; seen {
		reply(w, map[string]string{"receipt": fmt.Sprintf("R-%04d", number)})
		return
	}
	p.numbers[key] = len(p.numbers) + 1
	http.Error(w, "the bank is busy", http.StatusServiceUnavailable)
}

func reply(w http.ResponseWriter, body any) {
	w.Header().Set("Content-Type", "application/json")
	if err := json.NewEncoder(w).Encode(body); err != nil {
		log.Println(err)
	}
}
