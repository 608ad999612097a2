package rules

// Result tells false from cannot-be-evaluated.
type Result string

// The results.
const (
	True  Result = "true"
	False Result = "false"
	Error Result = "error"
)

// Trace is how one rule came to its result.
type Trace struct {
	RuleID  string `json:"ruleId"`
	Profile string `json:"profile"`
	Result  Result `json:"result"`
	// Conditions has every condition, even one that could not change the result.
	Conditions []Step `json:"conditions"`
	Actions    []Step `json:"actions"`
}

// Step is the result of one condition or action.
type Step struct {
	Text   string `json:"text"`
	Result Result `json:"result"`
	Error  string `json:"error,omitempty"`
}

func step(text string, passed bool, err error) Step {
	switch {
	case err != nil:
		return Step{text, Error, err.Error()}
	case passed:
		return Step{Text: text, Result: True}
	}
	return Step{Text: text, Result: False}
}

func joined(index int, or bool) string {
	switch {
	case index == 0:
		return ""
	case or:
		return "OR "
	}
	return "AND "
}
