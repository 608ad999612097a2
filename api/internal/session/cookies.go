package session

import (
	"encoding/base64"
	"net/http"
	"net/url"
	"strings"
	"time"
)

const keyCookie = "accessToken"

// cookieNames includes those that only the Light gateway sets, so that logging out leaves none behind.
var cookieNames = []string{keyCookie, "refreshToken", "csrf", "userId", "userType", "roles", "host", "email", "eid"}

func keyOf(r *http.Request) string {
	if cookie, err := r.Cookie(keyCookie); err == nil {
		return cookie.Value
	}
	return ""
}

// setCookies tells scripts who has signed in. Only the key is ever read back.
func (s *Sessions) setCookies(w http.ResponseWriter, key string, known state) {
	http.SetCookie(w, s.cookie(keyCookie, key, s.config.Lifetime))
	for name, text := range map[string]string{
		"csrf":   known.CSRF,
		"userId": url.PathEscape(known.Who.User),
		"host":   url.PathEscape(known.Who.Tenant),
		"roles":  base64.StdEncoding.EncodeToString([]byte(strings.Join(known.Who.Roles, " "))),
	} {
		cookie := s.cookie(name, text, s.config.Lifetime) //nolint:gosec // these are for scripts to read
		cookie.HttpOnly = false
		http.SetCookie(w, cookie)
	}
}

func (s *Sessions) clearCookies(w http.ResponseWriter) {
	for _, name := range cookieNames {
		http.SetCookie(w, s.cookie(name, "", -time.Second))
	}
}

func (s *Sessions) cookie(name, text string, life time.Duration) *http.Cookie {
	return &http.Cookie{ //nolint:gosec // it is Secure unless the operator says otherwise
		Name: name, Value: text, Path: "/", MaxAge: int(life / time.Second),
		HttpOnly: true, Secure: !s.config.InsecureCookies, SameSite: http.SameSiteLaxMode,
	}
}
