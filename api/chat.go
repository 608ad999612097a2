package api

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/auth"
	"github.com/light-workflow/light-workflow/api/internal/chat"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/models"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	chatRoute = "POST /v1/chat/completions"
	// bytesPerToken estimates what a provider did not get to count, so that hanging up is not free.
	bytesPerToken = 4
)

func (h *Handler) addChat() {
	registry.Handle(h.registry, client.ListModelUsage, registry.Members, h.listModelUsage)
	asInOpenAI := map[string]*huma.Response{"200": {Description: "As in OpenAI's API."}}
	h.registry.Route(registry.Route{Pattern: chatRoute, Access: registry.Members, Serve: h.hold(h.serveChat), Doc: &huma.Operation{
		OperationID: "createChatCompletion", Summary: "Ask a model route, in OpenAI's format", Tags: []string{"model"}, Responses: asInOpenAI,
		RequestBody: &huma.RequestBody{Content: map[string]*huma.MediaType{"application/json": {}}},
	}})
	h.registry.Route(registry.Route{Pattern: "GET /v1/models", Access: registry.Members, Serve: h.serveModels, Doc: &huma.Operation{
		OperationID: "listModels", Summary: "List the model routes that the caller may ask", Tags: []string{"model"}, Responses: maps.Clone(asInOpenAI),
	}})
}

// routesFor returns the routes that who may ask. Any other does not exist, for them.
func (h *Handler) routesFor(ctx context.Context, who identity.Principal) (map[string]*models.Route, error) {
	routes, err := h.catalog.Routes(ctx, who.Tenant)
	routes = maps.Clone(routes)
	maps.DeleteFunc(routes, func(_ string, route *models.Route) bool {
		return !route.Callers.Allow(who) || route.IsMock() || h.config.Models.Driver == nil
	})
	return routes, err
}

func (h *Handler) serveModels(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	routes, err := h.routesFor(r.Context(), caller.Principal)
	if err != nil {
		return err
	}
	listed := []any{}
	for _, name := range slices.Sorted(maps.Keys(routes)) {
		listed = append(listed, map[string]any{"id": name, "object": "model", "created": 0, "owned_by": caller.Tenant})
	}
	wire.JSON(w, value.Encode(map[string]any{"object": "list", "data": listed}))
	return nil
}

func (h *Handler) serveChat(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	body, err := wire.Read(w, r, h.maxRequest())
	var request chat.Request
	if err == nil {
		request, err = chat.Parse(body)
	}
	out := chat.NewWriter(w, request)
	if err == nil {
		err = h.complete(r.Context(), outbound.Caller{Principal: caller.Principal}, request, out, len(body))
	}
	if err != nil {
		out.Fail(h.registry.Explain(r.Context(), chatRoute, err))
	}
	return nil
}

func (h *Handler) complete(ctx context.Context, caller outbound.Caller, request chat.Request, out *chat.Writer, requestBytes int) error {
	who := caller.Principal
	routes, err := h.routesFor(ctx, who)
	if err != nil {
		return err
	}
	route := routes[request.Route]
	if route == nil {
		return problem.NotFound("there is no model %.128q that %s may ask: GET /v1/models lists them", request.Route, who.User)
	}
	if caller.Secrets, err = h.catalog.Keys(ctx, who.Tenant, route); err != nil {
		return err
	}
	use := record.ModelUse{Time: time.Now(), Status: http.StatusOK}
	use.ID, err = h.config.Store.BeginModelUse(ctx, who, route.Name, record.ModelAllowance{
		RequestsPerMinute: cmp.Or(route.Callers.RequestsPerMinute, models.DefaultRequestsPerMinute), TokensPerDay: route.Callers.TokensPerDay,
	})
	if err != nil {
		return err
	}

	streamed := 0
	if request.Streams {
		request.Stream = func(text string) error {
			streamed += len(text)
			return out.Text(text)
		}
	}
	reply, tries, err := h.config.Models.Complete(ctx, caller, route, request.Request)
	if err != nil {
		refusal := upstreamFailure(err)
		if use.Status, err = refusal.Status, refusal; streamed > 0 || ctx.Err() != nil {
			reply.Usage = models.Usage{Input: requestBytes / bytesPerToken, Output: streamed / bytesPerToken}
		}
	}
	for _, try := range tries {
		use.Provider, use.Model = try.Provider, try.Model
	}
	use.Tries, use.Millis, use.InputTokens, use.OutputTokens = len(tries), int(time.Since(use.Time).Milliseconds()), reply.Usage.Input, reply.Usage.Output
	if err := h.config.Store.EndModelUse(context.WithoutCancel(ctx), who.Tenant, use); err != nil {
		h.config.Logger.ErrorContext(ctx, "a request's use of a model was not recorded", "tenant", who.Tenant, "id", use.ID, "error", err)
	}
	if err == nil {
		out.Finish(reply)
	}
	return err
}

// upstreamFailure keeps a provider's status only where it is the caller's to act on. Its 401 is not about the caller's token.
func upstreamFailure(err error) *problem.Problem {
	cause := problem.From(err)
	status := http.StatusBadGateway
	switch {
	case cause.Type == problem.Timeout.Type():
		status = http.StatusGatewayTimeout
	case cause.Type == problem.Communication.Type() &&
		slices.Contains([]int{http.StatusBadRequest, http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity, http.StatusTooManyRequests}, cause.Status):
		status = cause.Status
	}
	refusal := problem.Refuse(status, "%v", cause)
	if wait := cause.RetryAfter(); wait > 0 {
		refusal.Data = map[string]any{"retryAfter": int(wait / time.Second)}
	}
	return refusal
}

func (h *Handler) listModelUsage(ctx context.Context, who identity.Principal, p client.ListModelUsageParams) (client.Page[client.ModelUse], error) {
	if !who.May(identity.Admin) {
		if p.User != "" && p.User != who.User {
			return client.Page[client.ModelUse]{}, problem.Forbidden("only admins may list what others have used")
		}
		p.User = who.User
	}
	page, err := h.config.Store.ListModelUsage(ctx, who.Tenant, p.User, p.Route, record.Paging(p.Paging))
	return pageOf(page, func(use record.ModelUse) client.ModelUse {
		use.Time = use.Time.UTC()
		return client.ModelUse(use)
	}), err
}
