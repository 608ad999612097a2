package api

import (
	"context"
	"fmt"

	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/rulesets"
)

// maxApprovalRounds bounds how often one revision can be put to the approvers.
const maxApprovalRounds = 10

// askApproval returns the instance that is asking for a revision to be approved, and starts one if
// none is. So applying a set again asks nobody twice, and mends a start that was lost.
func (h *Handler) askApproval(ctx context.Context, entry record.Entry) (string, error) {
	for round := range maxApprovalRounds {
		instance, err := h.config.Engine.StartBuiltIn(ctx, entry.Tenant, []byte(rulesets.Approval), engine.StartRequest{
			Input:          map[string]any{"name": entry.Name, "revision": entry.Revision},
			IdempotencyKey: fmt.Sprintf("%s/%d/%d", entry.Name, entry.Revision, round),
		})
		if err != nil {
			return "", err
		}
		if !instance.Row.Status.Ended() {
			return instance.Row.ID.String(), nil
		}
	}
	return "", problem.Conflict("revision %d of the rule set %s has been put to the approvers %d times: change it before you ask again",
		entry.Revision, entry.Name, maxApprovalRounds)
}
