package credentials

import (
	"encoding/base64"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/icholy/digest"
	"golang.org/x/net/http/httpguts"

	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// This file holds the credentials that need no server but the one that is called.

type login struct {
	Username *string `json:"username"`
	Password *string `json:"password"`
}

func (l *login) basic(echoes *mask.Echoes) (sender, error) {
	if l.Username == nil || l.Password == nil {
		return nil, problem.Configuration.New("basic authentication needs a username and a password")
	}
	if strings.Contains(*l.Username, ":") {
		return nil, problem.Configuration.New("the username of basic authentication cannot hold a colon")
	}
	encoded := base64.StdEncoding.EncodeToString([]byte(*l.Username + ":" + *l.Password))
	echoes.Add(encoded)
	echoes.Add(*l.Password)
	if *l.Password == "" {
		echoes.Add(*l.Username) // some services take their key there
	}
	return func(request *http.Request, next http.RoundTripper) (*http.Response, error) {
		request.Header.Set("Authorization", "Basic "+encoded)
		return next.RoundTrip(request)
	}, nil
}

// digest sends each request twice. The first has no credential, so the service cannot have acted on it.
func (l *login) digest(route func(*url.URL) *url.URL) (sender, error) {
	if l.Username == nil || l.Password == nil {
		return nil, problem.Configuration.New("digest authentication needs a username and a password")
	}
	return func(request *http.Request, next http.RoundTripper) (*http.Response, error) {
		response, err := next.RoundTrip(request)
		if err != nil || response.StatusCode != http.StatusUnauthorized {
			return response, err
		}
		answer := l.answer(response.Header, request, route(request.URL))
		if answer == "" {
			return response, nil
		}
		if request = again(request, response); request == nil {
			return response, nil
		}
		request.Header.Set("Authorization", answer)
		return next.RoundTrip(request)
	}, nil
}

// answer is empty if the service set no challenge that can be met.
func (l *login) answer(refusal http.Header, request *http.Request, routed *url.URL) string {
	challenge, err := digest.FindChallenge(refusal)
	if err != nil {
		return ""
	}
	answer, err := digest.Digest(challenge, digest.Options{
		Method: request.Method, URI: routed.RequestURI(), GetBody: request.GetBody, Username: *l.Username, Password: *l.Password,
	})
	if err != nil {
		return ""
	}
	return answer.String()
}

type bearer struct {
	Token string `json:"token"`
}

func (b *bearer) sender(echoes *mask.Echoes) (sender, error) {
	text, ok := oneLine(b.Token)
	if !ok {
		return nil, problem.Configuration.New("bearer authentication needs a token, on one line")
	}
	echoes.Add(text)
	return func(request *http.Request, next http.RoundTripper) (*http.Response, error) {
		return next.RoundTrip(withBearer(request, text))
	}, nil
}

// withBearer leaves a request's own Authorization, which may speak for a user, as it is.
func withBearer(request *http.Request, text string) *http.Request {
	header := "Authorization"
	if request.Header.Get(header) != "" {
		header = "X-Scope-Token"
	}
	request = request.Clone(request.Context())
	request.Header.Set(header, "Bearer "+text)
	return request
}

type apiKey struct {
	Header string `json:"header"`
	Query  string `json:"query"`
	// Prefix goes before the value in a header, as "Token " does for some services.
	Prefix string `json:"prefix"`
	Value  string `json:"value"`
}

func (k *apiKey) sender(echoes *mask.Echoes) (sender, error) {
	text, ok := oneLine(k.Value)
	if !ok || !httpguts.ValidHeaderFieldValue(k.Prefix) {
		return nil, problem.Configuration.New("an API key needs a value, on one line")
	}
	if (k.Header == "") == (k.Query == "") || k.Header != "" && !httpguts.ValidHeaderFieldName(k.Header) {
		return nil, problem.Configuration.New("an API key needs either header or query, with the name that it is sent under")
	}
	echoes.Add(text)
	return func(request *http.Request, next http.RoundTripper) (*http.Response, error) {
		if k.Header != "" {
			request.Header.Set(k.Header, k.Prefix+text)
			return next.RoundTrip(request)
		}
		// The rest of the query is sent as it was written.
		name := url.QueryEscape(k.Query) + "="
		others := slices.DeleteFunc(strings.Split(request.URL.RawQuery, "&"), func(pair string) bool { return pair == "" || strings.HasPrefix(pair, name) })
		request.URL.RawQuery = strings.Join(append(others, name+url.QueryEscape(text)), "&")
		return next.RoundTrip(request)
	}, nil
}

// oneLine trims a credential, since one read from a file ends in a line break.
func oneLine(text string) (string, bool) {
	text = strings.TrimSpace(text)
	return text, text != "" && httpguts.ValidHeaderFieldValue(text)
}
