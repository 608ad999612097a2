package demo

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
)

type offer struct {
	OfferID  string `json:"offerId"`
	Title    string `json:"title"`
	Segment  string `json:"segment"`
	State    string `json:"state"`
	Category string `json:"category"`
	Priority int    `json:"priority"`
}

var offers = []offer{
	{"OFFER-TRAVEL-02", "Two airport lounge passes", "premium", "ON", "travel", 40},
	{"OFFER-TRAVEL-01", "Double points on rail and air fares", "premium", "ON", "travel", 90},
	{"OFFER-DINING-01", "Five percent back at restaurants", "premium", "ON", "dining", 60},
	{"OFFER-FUEL-01", "Three cents off a litre", "standard", "BC", "fuel", 50},
}

func searchOffers(w http.ResponseWriter, r *http.Request) {
	differs := func(name, has string) bool { return cmp.Or(r.FormValue(name), has) != has }
	reply(w, http.StatusOK, slices.DeleteFunc(slices.Clone(offers), func(o offer) bool {
		return differs("segment", o.Segment) || differs("state", o.State) || differs("category", o.Category)
	}))
}

func decideOffer(s submission) (object, error) {
	if _, known := customers[s.CustomerID]; !known || !slices.ContainsFunc(offers, func(o offer) bool { return o.OfferID == s.OfferID }) {
		return nil, errors.New("customerId and offerId must name a customer and an offer")
	}
	return object{"customerId": s.CustomerID, "offerId": s.OfferID, "channel": s.Channel}, nil
}
