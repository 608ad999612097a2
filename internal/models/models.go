// Package models asks language models, in terms that belong to no provider.
//
// A Route is a name for a model and its fallbacks. A Router takes a Request down a route, through a
// Driver, which speaks the providers' wire formats. The driver is in package sdk, which is slow to
// compile and large to link, so only a command's wiring imports it.
package models

import (
	"context"
	"net/http"
)

// Driver makes one request to one model. It never tries again, and reads nothing from the environment.
type Driver func(ctx context.Context, to Connection, request Request) (Reply, error)

// Connection is all that a driver may use to reach a model.
type Connection struct {
	Target
	Key Key
	// HTTP follows no redirect, and gives any status but a success as an error.
	HTTP *http.Client
}

// Key is a provider's secret: an API key, or for Bedrock an AWS access key instead.
type Key struct {
	APIKey          string `json:"apiKey"`
	AccessKeyID     string `json:"accessKeyId"`
	SecretAccessKey string `json:"secretAccessKey"`
	SessionToken    string `json:"sessionToken"`
}

// Request is a conversation for a model to continue.
type Request struct {
	System   string
	Messages []Message

	Tools []Tool
	// ToolChoice is NoTool, AnyTool, or empty to leave it to the model.
	ToolChoice ToolChoice

	// Schema, if set, asks for JSON that fits it. Providers enforce at most part of a schema, so
	// put it in the prompt too, and check the reply.
	Schema map[string]any
	// MaxTokens bounds the reply. The route's bound holds if this is zero or higher.
	MaxTokens   int
	Temperature *float64
	Stop        []string

	// Stream, if set, gets the reply's text piece by piece, and ends the request by returning an
	// error. The Reply still has all of the text, and tool calls come only there, whole.
	Stream func(text string) error
}

// Role says who wrote a message.
type Role string

// The roles.
const (
	User       Role = "user"
	Assistant  Role = "assistant"
	ToolResult Role = "tool"
)

// Message is one turn.
type Message struct {
	Role Role
	Text string
	// ToolCalls are an Assistant's.
	ToolCalls []ToolCall
	// CallID is the call that a ToolResult answers, and Failed says that its Text is an error.
	CallID string
	Failed bool
}

// Tool is something that a model may ask to have called.
type Tool struct {
	Name, Description string
	// Parameters is the JSON Schema of an object.
	Parameters map[string]any
}

// ToolChoice says whether a model must call a tool. To force one tool, offer only that one.
type ToolChoice string

// The choices.
const (
	NoTool  ToolChoice = "none"
	AnyTool ToolChoice = "required"
)

// ToolCall is a model's request for a tool.
type ToolCall struct {
	ID, Name string
	// Arguments is the model's own text, which should be a JSON object.
	Arguments string
	// Signature is opaque. Gemini wants it back with the call.
	Signature []byte
}

// Finish says why a reply ended.
type Finish string

// The reasons.
const (
	Complete   Finish = "complete"
	CallsTools Finish = "toolCalls"
	Truncated  Finish = "truncated"
	Refused    Finish = "refused"
)

// Reply is a model's turn. Its Message can be added to the conversation as it is.
type Reply struct {
	Message
	Finish Finish
	Usage  Usage
}

// Usage is what a provider counted. Input includes cached tokens, and Output those spent on reasoning.
type Usage struct {
	Input  int `json:"input"`
	Output int `json:"output"`
}

// Total is the sum.
func (u Usage) Total() int { return u.Input + u.Output }
