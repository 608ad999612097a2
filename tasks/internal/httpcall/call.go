// Package httpcall is what the task types that speak HTTP have in common: from `with` to a request,
// and from a response to an output.
package httpcall

import (
	"context"
	"encoding/base64"
	"net/http"
	"strings"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/tasks"
)

// Endpoint is what the engine makes of a path in Spec.Endpoints.
type Endpoint struct {
	URI            string         `json:"uri"`
	Authentication map[string]any `json:"authentication"`
}

// Arguments fills a structure from `with`. The schema could not see what expressions would give.
func Arguments(call *tasks.Call, structure any) error {
	if err := value.Into(call.Arguments, structure); err != nil {
		return problem.Validation.New("with.%v", err)
	}
	return nil
}

// Caller is who makes a task's call, with the first of the policies that is set.
func Caller(call *tasks.Call, policies ...map[string]any) outbound.Caller {
	caller := outbound.Caller{
		Principal: call.StartedBy, Workflow: call.Workflow, Instance: call.Instance, Secrets: call.Secrets,
		Key: call.Key, CorrelationID: call.CorrelationID, TraceParent: call.TraceParent,
	}
	for _, policy := range policies {
		if policy != nil {
			caller.Authentication = policy
			break
		}
	}
	return caller
}

// Send makes a request, and gives the response in the form that the standard's `output` names.
func Send(ctx context.Context, client *outbound.Client, caller outbound.Caller, request outbound.Request, form string) (tasks.Result, error) {
	if form != "" && form != "content" && form != "raw" && form != "response" {
		return tasks.Result{}, problem.Validation.New("with.output must be content, raw or response, but is %q", form)
	}
	session, err := client.Open(ctx, caller, request.URL)
	if err != nil {
		return tasks.Result{}, err
	}
	response, err := session.Do(ctx, request)
	if err != nil {
		return tasks.Result{}, err
	}
	if redirected := response.Status/100 == 3; redirected && !request.Follow {
		p := response.Problem()
		p.Detail += "; to accept redirects, set `redirect: true`"
		return tasks.Result{}, p
	} else if !redirected && !response.OK() {
		return tasks.Result{}, response.Problem()
	}
	result := tasks.Result{Scheme: session.Scheme()}
	result.Output, err = output(response, form)
	return result, err
}

func output(response *outbound.Response, form string) (any, error) {
	if form == "raw" {
		if len(response.Body) == 0 {
			return nil, nil
		}
		return base64.StdEncoding.EncodeToString(response.Body), nil
	}
	content, err := response.Content()
	if err != nil || form != "response" {
		return content, err
	}
	uri := *response.Request.URL
	uri.User = nil
	return map[string]any{
		"request": map[string]any{
			"method":  response.Request.Method,
			"uri":     strings.ToValidUTF8(uri.String(), "\uFFFD"),
			"headers": shown(response.Request.Header),
		},
		"statusCode": response.Status,
		"headers":    shown(response.Header),
		"content":    content,
	}, nil
}

func shown(header http.Header) map[string]any {
	object := make(map[string]any, len(header))
	for name, values := range header {
		if outbound.IsCredentialHeader(name) {
			object[name] = outbound.Masked
		} else {
			object[name] = strings.ToValidUTF8(strings.Join(values, ", "), "\uFFFD")
		}
	}
	return object
}
