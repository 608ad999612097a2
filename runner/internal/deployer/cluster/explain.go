package cluster

import (
	"cmp"
	"errors"
	"net/http"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// explain makes a problem with the cluster's status. What the cluster says of a Secret may quote it
// in any form, so only the reason and the fields at fault are kept.
func explain(err error, doing string, secret bool) error {
	if p := problem.As(err); p != nil {
		return p
	}
	refusal, answered := errors.AsType[*apierrors.StatusError](err)
	if !answered {
		return problem.Connection("could not %s: %v", doing, err)
	}
	status := refusal.Status()
	message := status.Message
	if secret {
		message = cmp.Or(string(status.Reason), http.StatusText(int(status.Code)))
		for _, cause := range cmp.Or(status.Details, &metav1.StatusDetails{}).Causes {
			message += ", at " + cause.Field
		}
		message += " (the rest is withheld, since it may quote the Secret)"
	}
	if apierrors.HasStatusCause(err, metav1.CauseTypeFieldManagerConflict) {
		message += "; set options.force to take the field back, or leave it out of the template"
	}
	return problem.Status(int(status.Code), nil, 0, "the cluster would not %s: %s", doing, message)
}
