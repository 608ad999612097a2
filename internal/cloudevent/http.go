package cloudevent

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/light-workflow/light-workflow/internal/value"
)

// MaxBatch bounds the events of one request.
const MaxBatch = 100

// FromHTTP reads the events of a request in the binary, the structured or the batched mode.
// It does not check them.
func FromHTTP(header map[string][]string, body []byte) ([]map[string]any, error) {
	contentType := strings.Join(header["Content-Type"], ", ")
	media := mediaType(contentType)
	if !strings.HasPrefix(media, "application/cloudevents") && len(header["Ce-Specversion"]) > 0 {
		event, err := fromBinary(header, contentType, body)
		return []map[string]any{event}, err
	}
	if !isJSON(media) {
		return nil, errors.New("send application/cloudevents+json, application/cloudevents-batch+json, or any data with ce- headers")
	}
	v, err := value.Decode(body)
	if err != nil {
		return nil, fmt.Errorf("the body is not JSON: %w", err)
	}
	if media != "application/cloudevents-batch+json" {
		v = []any{v}
	}
	var events []map[string]any
	if value.Into(v, &events) != nil {
		return nil, errors.New("an event must be an object, and a batch an array of them")
	}
	if len(events) > MaxBatch {
		return nil, fmt.Errorf("the batch has %d events, and the limit is %d", len(events), MaxBatch)
	}
	return events, nil
}

func fromBinary(header map[string][]string, contentType string, body []byte) (event map[string]any, err error) {
	event = map[string]any{}
	for name, values := range header {
		if attribute, ok := strings.CutPrefix(strings.ToLower(name), "ce-"); ok {
			text, err := url.PathUnescape(values[0])
			if err != nil || !utf8.ValidString(text) {
				return nil, fmt.Errorf("the header %.64s is not percent-encoded UTF-8", name)
			}
			event[attribute] = text
		}
	}
	if contentType != "" {
		event["datacontenttype"] = contentType
	}
	switch media := mediaType(contentType); {
	case len(body) == 0:
	case media != "" && isJSON(media):
		if event["data"], err = value.Decode(body); err != nil {
			return nil, fmt.Errorf("the body is not JSON: %w", err)
		}
	case (strings.HasPrefix(media, "text/") || strings.HasSuffix(media, "xml")) && utf8.Valid(body):
		event["data"] = string(body)
	default:
		event["data_base64"] = base64.StdEncoding.EncodeToString(body)
	}
	return event, nil
}
