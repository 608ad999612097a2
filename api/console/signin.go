package console

import (
	"cmp"
	"net/http"

	"github.com/light-workflow/light-workflow/api/internal/session"
	"github.com/light-workflow/light-workflow/internal/problem"
)

func (c *console) showSignIn(w http.ResponseWriter, r *http.Request, refusal *problem.Problem) error {
	next := session.LocalPath(cmp.Or(r.URL.Query().Get(session.NextField), r.PostForm.Get(session.NextField)))
	status := http.StatusOK
	if refusal != nil {
		status = refusal.Status
	}
	return render(w, r, status, signInPage(c.sessions.Providers(next), next, refusal))
}
