package session

import (
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const (
	maxSignInForm = 64 << 10
	maxNext       = 1024
	linkLife      = time.Hour
)

func (s *Sessions) signInWithToken(w http.ResponseWriter, r *http.Request) error {
	// There is no CSRF value yet, and another site could otherwise sign its visitor in as somebody else.
	if s.origins.Check(r) != nil {
		return problem.Forbidden("sign in from this server's own page")
	}
	if err := readForm(w, r, maxSignInForm); err != nil {
		return err
	}
	token := strings.TrimSpace(r.PostForm.Get(TokenField))
	who, err := s.config.Auth.Token(r.Context(), token)
	if err != nil {
		return coded(err)
	}
	if err := s.begin(w, r, "token", state{Who: who, Token: token}); err != nil {
		return err
	}
	leadTo(w, r.Form.Get(NextField))
	return nil
}

type link struct {
	who     identity.Principal
	expires time.Time
}

// Link returns the path and query of a link that signs who in: once, on this node, within an hour.
func (s *Sessions) Link(who identity.Principal) string {
	code := rand.Text()
	s.links.Store(sha256.Sum256([]byte(code)), link{who, time.Now().Add(linkLife)})
	return linkPath + "?code=" + code
}

func (s *Sessions) signInWithLink(w http.ResponseWriter, r *http.Request) error {
	if r.Method == http.MethodHead {
		return nil // A preview does not use the link up.
	}
	found, _ := s.links.LoadAndDelete(sha256.Sum256([]byte(r.URL.Query().Get("code"))))
	if link, _ := found.(link); time.Now().Before(link.expires) {
		if err := s.begin(w, r, "link", state{Who: link.who}); err != nil {
			return err
		}
	} else if _, err := s.Of(w, r); err != nil {
		return refuse(http.StatusUnauthorized, codeInvalidToken, "this link has been used, or has expired: sign in with a token")
	}
	leadTo(w, "/")
	return nil
}

func (s *Sessions) logOut(w http.ResponseWriter, r *http.Request) error {
	if err := s.end(w, r); err != nil {
		return err
	}
	leadTo(w, Page)
	return nil
}

// end asks nothing of a token's issuer or a provider, so it works while they are down.
func (s *Sessions) end(w http.ResponseWriter, r *http.Request) error {
	key := keyOf(r)
	if key == "" && r.Header.Get("Sec-Fetch-Site") == "cross-site" {
		return nil // The browser may have cookies that it did not send, and another site must not clear them.
	}
	known, _, err := s.load(r.Context(), key, false)
	if err == nil {
		if err = s.checkCSRF(w, r, known.CSRF); err == nil {
			err = s.config.Store.EndSession(r.Context(), key, "logged out")
		}
	}
	if err != nil && !errors.Is(err, errExpired) {
		return err
	}
	s.clearCookies(w)
	return nil
}

// leadTo does without http.Redirect, whose cleaning of a path could undo LocalPath's check.
func leadTo(w http.ResponseWriter, next string) {
	w.Header().Set("Location", LocalPath(next))
	w.WriteHeader(http.StatusSeeOther)
}

// LocalPath returns next if it is a path on this server, and otherwise /. Browsers read a backslash
// as a slash, and drop tabs and line ends, so any of those could lead elsewhere.
func LocalPath(next string) string {
	unsafe := func(c rune) bool { return c <= ' ' || c > '~' || c == '\\' }
	if len(next) > maxNext || !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.ContainsFunc(next, unsafe) {
		return "/"
	}
	return next
}
