package main

import (
	"net/http"
	"slices"
	"strconv"
)

type pet struct {
	ID     int    `json:"id"`
	Name   string `json:"name"`
	Status string `json:"status"`
}

var pets = []pet{{1, "Biscuit", "available"}, {2, "Juniper", "sold"}, {3, "Moss", "available"}}

// petStore stands in for petstore.swagger.io.
func petStore() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /v2/swagger.json", func(w http.ResponseWriter, r *http.Request) {
		http.ServeFile(w, r, "testdata/petstore.json")
	})
	mux.HandleFunc("GET /v2/pet/findByStatus", func(w http.ResponseWriter, r *http.Request) {
		found := slices.DeleteFunc(slices.Clone(pets), func(p pet) bool { return p.Status != r.FormValue("status") })
		if len(found) == 0 {
			http.Error(w, "no such status", http.StatusBadRequest)
			return
		}
		writeJSON(w, found)
	})
	mux.HandleFunc("GET /v2/pet/{id}", func(w http.ResponseWriter, r *http.Request) {
		i := slices.IndexFunc(pets, func(p pet) bool { return strconv.Itoa(p.ID) == r.PathValue("id") })
		if i < 0 {
			http.NotFound(w, r)
			return
		}
		writeJSON(w, pets[i])
	})
	return mux
}

// basicAuth stands in for httpbin.org.
func basicAuth() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /basic-auth/{user}/{password}", func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user != r.PathValue("user") || password != r.PathValue("password") {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		writeJSON(w, map[string]bool{"authenticated": true})
	})
	return mux
}
