package process

import (
	"context"
	"regexp"

	"github.com/light-workflow/light-workflow/internal/lease"
	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/runner/internal/job"
	"github.com/light-workflow/light-workflow/runner/internal/sandbox"
	"github.com/light-workflow/light-workflow/tasks"
)

// usesRequire tells CommonJS from a module, which older releases of Node.js cannot do by themselves.
var usesRequire, usesImport = regexp.MustCompile(`\brequire\(`), regexp.MustCompile(`(?m)^\s*(import|export)[\s{*"']`)

// Script returns run.script.
func Script(j *job.Job) tasks.Type {
	return taskType{lease.Script, j, func(ctx context.Context, call *tasks.Call, with arguments, c *sandbox.Command) (sandbox.Sandbox, error) {
		code, err := codeOf(ctx, j, call, with)
		program, file := "node", "/run/script.mjs"
		if with.Language == "python" {
			program, file = "python3", "/run/script.py"
			c.Env["PYTHONUNBUFFERED"] = "1" // or the log would come only at the end
		} else if usesRequire.Match(code) && !usesImport.Match(code) {
			file = "/run/script.cjs"
		}
		c.Argv, c.Files = append([]string{program, file}, c.Argv...), map[string][]byte{file: code}
		return j.Sandbox, err
	}}
}

func codeOf(ctx context.Context, j *job.Job, call *tasks.Call, with arguments) ([]byte, error) {
	if with.Source.URI == "" {
		return []byte(with.Code), nil
	}
	if published, ok := call.Documents[with.Source.URI]; ok {
		return published, nil
	}
	caller := outbound.Caller{Principal: call.StartedBy, Workflow: call.Workflow, Instance: call.Instance, Authentication: with.Source.Authentication, Secrets: call.Secrets}
	response, err := j.Outbound.Get(ctx, caller, with.Source.URI)
	if err != nil {
		return nil, err
	}
	return response.Body, nil
}
