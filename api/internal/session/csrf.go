package session

import (
	"crypto/subtle"
	"errors"
	"net/http"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
)

// changes counts a WebSocket's handshake, which any site may make, and which is a GET.
func changes(r *http.Request) bool {
	return r.Method != http.MethodGet && r.Method != http.MethodHead || isHandshake(r)
}

func isHandshake(r *http.Request) bool { return r.Header.Get("Sec-WebSocket-Key") != "" }

func (s *Sessions) checkCSRF(w http.ResponseWriter, r *http.Request, want string) error {
	switch got, err := s.csrfOf(w, r); {
	case err != nil:
		return err
	case got == "":
		return refuse(http.StatusForbidden, codeNoCSRF, "the request has no CSRF value: load the page again, and repeat it")
	case !same(got, want):
		return refuse(http.StatusForbidden, codeWrongCSRF, "the request's CSRF value is not this session's: load the page again, and repeat it")
	}
	return nil
}

func (s *Sessions) csrfOf(w http.ResponseWriter, r *http.Request) (string, error) {
	if csrf := r.Header.Get(CSRFHeader); csrf != "" {
		return csrf, nil
	}
	for protocol := range strings.SplitSeq(strings.Join(r.Header.Values("Sec-WebSocket-Protocol"), ","), ",") {
		if csrf, ok := strings.CutPrefix(strings.TrimSpace(protocol), "csrf."); ok && isHandshake(r) {
			return csrf, nil
		}
	}
	if csrf := r.URL.Query().Get(CSRFField); csrf != "" {
		return csrf, nil
	}
	err := readForm(w, r, s.config.MaxForm)
	return r.PostForm.Get(CSRFField), err
}

// readForm holds all of a form in memory, so that no upload reaches the disk. It leaves any other body unread.
func readForm(w http.ResponseWriter, r *http.Request, limit int) error {
	r.Body = http.MaxBytesReader(w, r.Body, int64(limit))
	err := r.ParseForm()
	if err == nil {
		err = r.ParseMultipartForm(int64(limit)) //nolint:gosec // the body is bounded above
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return problem.Refuse(http.StatusRequestEntityTooLarge, "the form is longer than the limit of %d bytes", limit)
	}
	if refusal := problem.As(err); refusal != nil {
		return refusal // the node has no room for it
	}
	if err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return problem.Refuse(http.StatusBadRequest, "the form cannot be read")
	}
	return nil
}

func same(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }
