package mcp

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/light-workflow/light-workflow/internal/value"
)

const metaPrefix = "io.modelcontextprotocol/"

// untypedVersions are those of the protocol in which a call has no headers or _meta to check against its body.
var untypedVersions = []string{"", "2025-03-26", "2025-06-18", "2025-11-25"}

// typedStatuses are the errors that the later versions give an HTTP status of their own.
var typedStatuses = map[int64]int{jsonrpc.CodeMethodNotFound: http.StatusNotFound, jsonrpc.CodeInvalidParams: http.StatusBadRequest}

// isPlainCall reports whether the SDK would do nothing with a message but hand it to call. It would
// open and close a session for that, which takes a third of a routed call's time. Whatever is in the
// least unusual is left to the SDK.
func isPlainCall(r *http.Request, message any) bool {
	_, namedID := value.At(message, "id").(string)
	_, numberedID := value.At(message, "id").(int)
	_, named := value.At(message, "params", "name").(string)
	accepted := strings.Split(strings.ReplaceAll(r.Header.Get("Accept"), " ", ""), ",")
	return value.At(message, "method") == "tools/call" && (namedID || numberedID) && named && fitsItsVersion(r.Header, value.At(message, "params")) &&
		r.Header.Get("Content-Type") == "application/json" && slices.Contains(accepted, "application/json") && slices.Contains(accepted, "text/event-stream")
}

func fitsItsVersion(header http.Header, params any) bool {
	version, meta := header.Get("Mcp-Protocol-Version"), value.At(params, "_meta")
	if version != typedResults {
		return meta == nil && slices.Contains(untypedVersions, version)
	}
	fields, _ := meta.(map[string]any)
	client, namesClient := fields[metaPrefix+"clientInfo"]
	return decodesAs[sdk.ClientCapabilities](fields[metaPrefix+"clientCapabilities"]) && (!namesClient || decodesAs[sdk.Implementation](client)) &&
		fields[metaPrefix+"protocolVersion"] == version &&
		header.Get("Mcp-Method") == "tools/call" && value.At(params, "name") == header.Get("Mcp-Name")
}

func decodesAs[T any](v any) bool { return v != nil && json.Unmarshal(value.Encode(v), new(T)) == nil }

// answerCall replies as the SDK would.
func (s *Server) answerCall(w http.ResponseWriter, x *exchange, id any) {
	reply, status := map[string]any{"jsonrpc": "2.0", "id": id}, http.StatusOK
	if fields, err := s.call(x); err == nil {
		if reply["result"] = fields; x.typed() {
			fields["resultType"] = "complete"
			fields["_meta"] = map[string]any{metaPrefix + "serverInfo": map[string]any{"name": serverName, "version": s.config.Version}}
		}
	} else {
		sent, isOurs := errors.AsType[*jsonrpc.Error](wireError(err))
		if !isOurs {
			sent = &jsonrpc.Error{Code: jsonrpc.CodeInternalError, Message: s.config.Registry.Explain(x.request.Context(), "tools/call", err).Error()}
		}
		failure := map[string]any{"code": int(sent.Code), "message": sent.Message}
		if data, err := value.Decode(sent.Data); err == nil {
			failure["data"] = data
		}
		if reply["error"] = failure; x.typed() {
			status = cmp.Or(typedStatuses[sent.Code], status)
		}
	}
	send(w, status, reply)
}
