package engine

import (
	"encoding/binary"
	"encoding/hex"
	"regexp"
	"strings"

	"github.com/google/uuid"
)

var traceParentForm = regexp.MustCompile(`^00-[0-9a-f]{32}-[0-9a-f]{16}-[0-9a-f]{2}$`)

// traceOf drops a traceparent header that is not valid, as W3C Trace Context asks.
func traceOf(header string) string {
	if !traceParentForm.MatchString(header) || strings.HasPrefix(header, "00-"+strings.Repeat("0", 32)) {
		return ""
	}
	return header
}

// traceParent is the header for one execution's call. It joins the trace that started the
// instance; without one, the instance's id is the trace's.
func traceParent(started string, instance uuid.UUID, execution int64) string {
	trace, flags := hex.EncodeToString(instance[:]), "01"
	if started != "" {
		trace, flags = started[3:35], started[53:]
	}
	span := binary.BigEndian.AppendUint64(nil, binary.BigEndian.Uint64(instance[8:])^uint64(execution))
	return "00-" + trace + "-" + hex.EncodeToString(span) + "-" + flags
}
