package main

import (
	"context"
	"net/http"
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/tasks"
)

// iban is `call: iban`, which checks an account number's check digits.
type iban struct{}

func (iban) Spec() tasks.Spec {
	return tasks.Spec{Name: "iban", Schema: []byte(`{
		"type": "object", "required": ["number"], "additionalProperties": false,
		"properties": {"number": {"type": "string"}}
	}`)}
}

func (iban) Run(_ context.Context, call *tasks.Call) (tasks.Result, error) {
	number, _ := call.Arguments["number"].(string)
	if number = strings.ToUpper(strings.ReplaceAll(number, " ", "")); !checksOut(number) {
		// A workflow can catch this by its type.
		return tasks.Result{}, &tasks.Error{Type: "https://example.com/errors/iban", Status: http.StatusBadRequest, Detail: "the check digits are wrong"}
	}
	return tasks.Result{Output: map[string]any{"country": number[:2]}}, nil
}

// checksOut moves the first four characters to the end, reads A as 10 and so on, and divides by 97.
func checksOut(number string) bool {
	if len(number) < 5 {
		return false
	}
	remainder := 0
	for _, c := range number[4:] + number[:4] {
		digits, err := strconv.ParseInt(string(c), 36, 0)
		if err != nil {
			return false
		}
		if digits >= 10 {
			remainder *= 10
		}
		remainder = (remainder*10 + int(digits)) % 97
	}
	return remainder == 1
}
