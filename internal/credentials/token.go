package credentials

import (
	"context"
	"net/http"
	"sync/atomic"

	"github.com/light-workflow/light-workflow/internal/credentials/token"
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/outbound"
)

// tokenSender sends one call's requests with the tokens of a source.
type tokenSender struct {
	cache  *token.Cache
	source token.Source
	echoes *mask.Echoes
	replay bool
	last   atomic.Pointer[string]
}

func (c *call) withToken(ctx context.Context) (outbound.Credential, error) {
	source, err := c.source(ctx)
	if err != nil {
		return outbound.Credential{}, err
	}
	s := &tokenSender{cache: c.tokens, source: source, echoes: mask.EchoesOf(ctx), replay: c.policy.Replay}
	return outbound.Credential{Scheme: "Bearer", Key: source.Key.Digest(), Send: s.send, Refused: s.refused}, nil
}

// send tries once more after a 401, with a new token, if that can do no harm or the task says so.
func (s *tokenSender) send(request *http.Request, next http.RoundTripper) (*http.Response, error) {
	response, err := s.sendOnce(request, next)
	safe := request.Method == http.MethodGet || request.Method == http.MethodHead || request.Method == http.MethodOptions
	if err != nil || response.StatusCode != http.StatusUnauthorized || !safe && !s.replay {
		return response, err
	}
	if request = again(request, response); request == nil {
		return response, nil
	}
	return s.sendOnce(request, next)
}

func (s *tokenSender) sendOnce(request *http.Request, next http.RoundTripper) (*http.Response, error) {
	text, err := s.cache.Get(request.Context(), s.source)
	if err != nil {
		return nil, err
	}
	s.echoes.Add(text)
	s.last.Store(&text)
	response, err := next.RoundTrip(withBearer(request, text))
	if err == nil && response.StatusCode == http.StatusUnauthorized {
		s.cache.Drop(s.source.Key, text)
	}
	return response, err
}

func (s *tokenSender) refused() (again bool) {
	if text := s.last.Load(); text != nil {
		s.cache.Drop(s.source.Key, *text)
	}
	return s.replay
}
