package rpc

import (
	"net/http"

	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/wire"
)

// Post answers the message in a request's body.
func (s Server) Post(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	message, err := wire.Read(w, r, s.MaxMessage)
	if err != nil {
		return err
	}
	x := exchange{registry: s.Registry, who: caller.Principal, header: r.Header}
	if reply := x.answer(r.Context(), message); reply != nil {
		wire.JSON(w, reply)
	} else {
		w.WriteHeader(http.StatusNoContent)
	}
	return nil
}
