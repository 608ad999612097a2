package ask

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	maxNameBytes = 256
	maxNames     = 100
	maxPriority  = 1_000_000
)

// Assignment says who may answer, and where the ask stands in their worklist.
type Assignment struct {
	User           string    `json:"user,omitempty"`
	Role           string    `json:"role,omitempty"`
	CandidateRoles []string  `json:"candidateRoles,omitempty"`
	Exclude        []string  `json:"exclude,omitempty"`
	Priority       int       `json:"priority,omitempty"`
	Due            time.Time `json:"due,omitzero"`
	CategoryCode   string    `json:"categoryCode,omitempty"`
	ReasonCode     string    `json:"reasonCode,omitempty"`
}

// ReadAssignment reads an evaluated assignment. One that names no user or role goes to starter.
func ReadAssignment(fields map[string]any, starter string, now time.Time) (Assignment, error) {
	var a Assignment
	named := false
	for _, name := range value.Keys(fields) {
		if err := a.set(name, fields[name], now); err != nil {
			return a, err
		}
		named = named || name == "user" || name == "role" || name == "candidateRoles"
	}
	switch {
	case !named:
		a.User = starter
	case a.User == "" && len(a.Roles()) == 0:
		// Falling back on the starter would let missing data hand someone their own approval.
		return a, errors.New("the assignment's expressions give no user and no role")
	}
	return a, nil
}

// CheckAssignment checks one field of an assignment.
func CheckAssignment(name string, v any) error { return new(Assignment).set(name, v, time.Time{}) }

func (a *Assignment) set(name string, v any, now time.Time) (err error) {
	// A null exclude is a mistake, since four eyes would silently become two.
	if v == nil && name != "exclude" {
		return nil
	}
	switch name {
	case "user":
		a.User, err = ReadName(v)
	case "role":
		a.Role, err = ReadName(v)
	case "categoryCode":
		a.CategoryCode, err = ReadName(v)
	case "reasonCode":
		a.ReasonCode, err = ReadName(v)
	case "candidateRoles":
		a.CandidateRoles, err = readNames(v)
	case "exclude":
		a.Exclude, err = readNames(v)
	case "priority":
		if value.Into(v, &a.Priority) != nil || a.Priority < -maxPriority || a.Priority > maxPriority {
			err = fmt.Errorf("must be a whole number from -%d to %d", maxPriority, maxPriority)
		}
	case "due":
		a.Due, err = readDue(v, now)
	}
	if err != nil {
		return fmt.Errorf("assignment.%s %w", name, err)
	}
	return nil
}

// ReadName reads a user, a role or a code. Its error goes on from the field's name.
func ReadName(v any) (string, error) {
	name, isText := v.(string)
	switch {
	case !isText:
		return "", fmt.Errorf("must be a name, but its type is %s", value.TypeName(v))
	case name == "" || len(name) > maxNameBytes || strings.ContainsFunc(name, unicode.IsControl):
		return "", fmt.Errorf("must be a name of 1 to %d bytes, without control characters", maxNameBytes)
	}
	return name, nil
}

func readNames(v any) (names []string, err error) {
	items, isList := v.([]any)
	if !isList {
		items = []any{v}
	}
	if len(items) > maxNames {
		return nil, fmt.Errorf("has %d names, and the limit is %d", len(items), maxNames)
	}
	for _, item := range items {
		name, err := ReadName(item)
		if err != nil {
			return nil, fmt.Errorf("has an item that %w", err)
		}
		names = append(names, name)
	}
	return names, nil
}

func readDue(v any, now time.Time) (time.Time, error) {
	if at, err := time.Parse(time.RFC3339, value.Text(v)); err == nil && at.UTC().Year() >= 1970 && at.UTC().Year() <= 9999 {
		return at.UTC().Truncate(time.Microsecond), nil
	}
	length, err := duration.Parse(v)
	if err != nil {
		return time.Time{}, errors.New("must be a duration such as P2D, or a time such as 2030-01-31T17:00:00Z")
	}
	return now.Add(length), nil
}

// Roles are all that the ask is offered to.
func (a Assignment) Roles() []string {
	if a.Role == "" {
		return a.CandidateRoles
	}
	return append([]string{a.Role}, a.CandidateRoles...)
}

// Excludes reports whether the user is barred, whatever their roles.
func (a Assignment) Excludes(user string) bool { return slices.Contains(a.Exclude, user) }

// Offers reports whether who may answer.
func (a Assignment) Offers(who identity.Principal) bool {
	return !a.Excludes(who.User) && (a.User != "" && a.User == who.User || slices.ContainsFunc(a.Roles(), who.Has))
}

// To hands the ask to one user or one role, in place of those who had it.
func (a Assignment) To(user, role string) Assignment {
	a.User, a.Role, a.CandidateRoles = user, role, nil
	return a
}

// Audience says in words whom the ask is offered to.
func (a Assignment) Audience() string {
	roles := ""
	if len(a.Roles()) > 0 {
		roles = "the role " + strings.Join(a.Roles(), " or ")
	}
	if a.User != "" && roles != "" {
		return a.User + " or " + roles
	}
	return cmp.Or(a.User, roles)
}
