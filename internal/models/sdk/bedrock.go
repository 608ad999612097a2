package sdk

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
	"time"

	"github.com/anthropics/anthropic-sdk-go/v2/bedrock"
	"github.com/anthropics/anthropic-sdk-go/v2/option"
	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"

	"github.com/light-workflow/light-workflow/internal/models"
)

// viaBedrock has the SDK reshape requests for Bedrock, but not authenticate them: it would prefer
// AWS_BEARER_TOKEN_BEDROCK to any key that it is given. Whatever header it sets is replaced.
func viaBedrock(to models.Connection) []option.RequestOption {
	return []option.RequestOption{
		bedrock.WithConfig(aws.Config{Region: to.Region, BearerAuthTokenProvider: bedrock.NewStaticBearerTokenProvider("replaced")}),
		option.WithMiddleware(func(request *http.Request, next option.MiddlewareNext) (*http.Response, error) {
			if err := authenticate(request, to); err != nil {
				return nil, err
			}
			return next(request)
		}),
	}
}

func authenticate(request *http.Request, to models.Connection) error {
	if to.Key.APIKey != "" {
		request.Header.Set("Authorization", "Bearer "+to.Key.APIKey)
		return nil
	}
	request.Header.Del("Authorization")
	body, err := io.ReadAll(request.Body)
	if err != nil {
		return err
	}
	request.Body = io.NopCloser(bytes.NewReader(body))
	digest := sha256.Sum256(body)
	key := aws.Credentials{AccessKeyID: to.Key.AccessKeyID, SecretAccessKey: to.Key.SecretAccessKey, SessionToken: to.Key.SessionToken}
	return v4.NewSigner().SignHTTP(request.Context(), key, request, hex.EncodeToString(digest[:]), "bedrock", to.Region, time.Now())
}
