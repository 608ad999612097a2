package session

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
)

const maxAccountBytes = 1 << 20

// lookUp asks GitHub or Facebook whose an access token is. It goes by the account's number, since a
// name there can be given up, and taken by somebody else.
func (p *provider) lookUp(ctx context.Context, accessToken string) (*outsider, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, p.UserURL, nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+accessToken)
	if p.kind == kindFacebook {
		proof, query := hmac.New(sha256.New, []byte(p.ClientSecret)), request.URL.Query()
		proof.Write([]byte(accessToken))
		query.Set("appsecret_proof", hex.EncodeToString(proof.Sum(nil)))
		request.URL.RawQuery = query.Encode()
	}
	response, err := noRedirects.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		err = failure.Err // without the URL, which holds the proof
	}
	if err != nil {
		return nil, fmt.Errorf("asking %s: %w", p.UserURL, err)
	}
	defer response.Body.Close()
	var account struct {
		ID json.Number `json:"id"`
	}
	if response.StatusCode != http.StatusOK || json.NewDecoder(io.LimitReader(response.Body, maxAccountBytes)).Decode(&account) != nil || account.ID == "" {
		return nil, fmt.Errorf("%s answered %d, and named no account", p.UserURL, response.StatusCode)
	}
	return &outsider{Kind: p.kind, Name: account.ID.String()}, nil
}
