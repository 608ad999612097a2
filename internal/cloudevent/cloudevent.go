// Package cloudevent handles CloudEvents 1.0 in their JSON form, as users' JSON. The SDK's event
// type would not keep their integers exact.
package cloudevent

import (
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"
	"unicode"

	"github.com/light-workflow/light-workflow/internal/value"
)

// Version is the only specversion.
const Version = "1.0"

// MaxType bounds an event's type, which is indexed.
const MaxType = 255

const maxAttribute = 4096

var attributeName = regexp.MustCompile(`^[a-z0-9]{1,64}$`)

// Check says what keeps event from being a CloudEvent. The error names an attribute and quotes no value.
func Check(event map[string]any) error {
	for _, name := range []string{"specversion", "id", "source", "type"} {
		if text, _ := event[name].(string); text == "" {
			return fmt.Errorf("%s is required, and must be a string", name)
		}
	}
	for _, name := range value.Keys(event) {
		if err := CheckAttribute(name, event[name]); err != nil {
			return fmt.Errorf("%.64s %w", name, err)
		}
	}
	if event["data"] != nil && event["data_base64"] != nil {
		return errors.New("data and data_base64 cannot both be given")
	}
	return nil
}

// CheckAttribute says what keeps v from being the named attribute.
func CheckAttribute(name string, v any) error {
	text, isText := v.(string)
	switch {
	case name == "data" || v == nil:
		return nil
	case name == "data_base64":
		if _, err := base64.StdEncoding.DecodeString(text); err != nil || !isText {
			return errors.New("must be base64")
		}
		return nil
	case !attributeName.MatchString(name):
		return errors.New("is not an attribute's name: those have only lower-case letters and digits")
	case name == "specversion" && text != Version:
		return errors.New("must be " + Version)
	case name == "type" && len(text) > MaxType:
		return fmt.Errorf("is %d bytes, and the limit is %d", len(text), MaxType)
	case name == "time":
		if _, err := time.Parse(time.RFC3339, text); err != nil {
			return errors.New("must be an RFC 3339 time")
		}
	}
	switch v := v.(type) {
	case bool:
		return nil
	case int:
		if v >= math.MinInt32 && v <= math.MaxInt32 {
			return nil
		}
	case string:
		if len(v) > maxAttribute || strings.ContainsFunc(v, unicode.IsControl) {
			return fmt.Errorf("must have at most %d bytes, and no control characters", maxAttribute)
		}
		return nil
	}
	return errors.New("must be a string, a boolean or a 32-bit integer; anything else belongs in data")
}

// Identity is the same for two events exactly when their source and id are.
func Identity(event map[string]any) string {
	sum := sha256.Sum256(value.Encode([]any{event["source"], event["id"]}))
	return base64.RawURLEncoding.EncodeToString(sum[:16])
}

// Data is an event's data. Binary data is its base64.
func Data(event map[string]any) any {
	if encoded := event["data_base64"]; encoded != nil {
		return encoded
	}
	return event["data"]
}

// Raw is the base64 of an event's data.
func Raw(event map[string]any) any {
	if event["data"] == nil {
		return event["data_base64"]
	}
	if contentType, _ := event["datacontenttype"].(string); !isJSON(contentType) {
		return base64.StdEncoding.EncodeToString([]byte(value.Text(event["data"])))
	}
	return base64.StdEncoding.EncodeToString(value.Encode(event["data"]))
}

func isJSON(contentType string) bool {
	media := mediaType(contentType)
	return media == "" || strings.HasSuffix(media, "/json") || strings.HasSuffix(media, "+json")
}

func mediaType(contentType string) string {
	media, _, _ := strings.Cut(contentType, ";")
	return strings.ToLower(strings.TrimSpace(media))
}
