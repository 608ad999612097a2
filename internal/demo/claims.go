package demo

import (
	"errors"
	"fmt"
	"net/http"
)

type claim struct {
	ClaimID         string `json:"claimId"`
	CustomerID      string `json:"customerId"`
	InjuryReported  bool   `json:"injuryReported"`
	VehicleDrivable bool   `json:"vehicleDrivable"`
}

func triageClaim(w http.ResponseWriter, r *http.Request) {
	var s submission
	if read(w, r, &s) == nil {
		return
	}
	c, known := customers[s.Claim.CustomerID]
	if !known {
		refuse(w, http.StatusUnprocessableEntity, "claim.customerId must name a customer")
		return
	}
	loss, severity, risk := c.vehicle.Value/10, "low", "low"
	if !s.Claim.VehicleDrivable {
		loss, severity = c.vehicle.Value/3, "medium"
	}
	if s.Claim.InjuryReported {
		severity = "high"
	}
	if c.priorClaims >= 3 {
		risk = "high"
	}
	reply(w, http.StatusOK, object{
		"severity": severity, "riskLevel": risk, "estimatedLoss": loss, "recommendedPath": "repair",
		"requiresAdjusterReview": severity != "low", "requiresSiuReview": risk == "high",
	})
}

func recommendSettlement(s submission) (object, error) {
	if s.Claim.ClaimID == "" {
		return nil, errors.New("claim.claimId is missing")
	}
	deductible := float64(customers[s.Claim.CustomerID].policy.Deductible)
	payable := max(s.Triage.EstimatedLoss-deductible, 0)
	return object{
		"claimId": s.Claim.ClaimID, "recommendedPath": "repair", "deductible": deductible, "payable": payable,
		"customerSummary": fmt.Sprintf("We will pay $%.2f toward the repair, after your deductible of $%.2f.", payable, deductible),
	}, nil
}
