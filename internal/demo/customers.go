package demo

import (
	"cmp"
	"net/http"
)

type customer struct {
	name, segment, state string
	consent              bool
	categories           []string
	policy               policy
	vehicle              vehicle
	priorClaims          int
}

type policy struct {
	PolicyID   string `json:"policyId"`
	VehicleID  string `json:"vehicleId"`
	Status     string `json:"status"`
	From       string `json:"from"`
	Until      string `json:"until"`
	Deductible int    `json:"deductible"`
}

type vehicle struct {
	VehicleID string `json:"vehicleId"`
	Model     string `json:"model"`
	Value     int    `json:"value"`
}

var customers = map[string]customer{
	"CUST-1001": {
		name: "Sample Customer One", segment: "premium", state: "ON", consent: true, categories: []string{"travel", "dining"},
		policy:  policy{"POL-1001", "VEH-1001", "active", "2025-01-01", "2035-01-01", 500},
		vehicle: vehicle{"VEH-1001", "2022 hatchback", 21000},
	},
	"CUST-2002": {
		name: "Sample Customer Two", segment: "standard", state: "BC", consent: true, categories: []string{"travel"},
		policy:  policy{"POL-2002", "VEH-2002", "lapsed", "2024-03-01", "2025-03-01", 1000},
		vehicle: vehicle{"VEH-2002", "2016 pickup", 12500}, priorClaims: 1,
	},
	"CUST-3003": {
		name: "Sample Customer Three", segment: "premium", state: "ON", categories: []string{"dining"},
		policy:  policy{"POL-3003", "VEH-3003", "active", "2025-06-01", "2035-06-01", 750},
		vehicle: vehicle{"VEH-3003", "2024 coupe", 48000}, priorClaims: 4,
	},
}

// ofCustomer serves something about the customer in the path. Nil is not found.
func ofCustomer(get func(customer, *http.Request) any) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		c, known := customers[r.PathValue("customerId")]
		if !known {
			refuse(w, http.StatusNotFound, "there is no such customer")
		} else if body := get(c, r); body == nil {
			refuse(w, http.StatusNotFound, "the customer has no such thing")
		} else {
			reply(w, http.StatusOK, body)
		}
	}
}

func getProfile(c customer, r *http.Request) any {
	return object{"customerId": r.PathValue("customerId"), "name": c.name, "segment": c.segment, "state": c.state, "accountStatus": "active"}
}

func getPreferences(c customer, r *http.Request) any {
	return object{"consent": c.consent, "categories": c.categories, "channel": cmp.Or(r.FormValue("channel"), "portal")}
}

func listPolicies(c customer, _ *http.Request) any { return object{"policies": []policy{c.policy}} }

func getVehicle(c customer, r *http.Request) any {
	if c.vehicle.VehicleID != r.PathValue("vehicleId") {
		return nil
	}
	return c.vehicle
}

func listPriorClaims(c customer, _ *http.Request) any { return object{"count": c.priorClaims} }
