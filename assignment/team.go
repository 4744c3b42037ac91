package assignment

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxNameLength is the most characters that the engine stores for an assignee,
// a group or a business key.
const MaxNameLength = 255

// Team is a group of people that cases and tasks can belong to.
type Team struct {
	Key     string
	Title   string
	Members []string
}

// Validate reports the first thing that keeps t from being stored.
func (t Team) Validate() error {
	if err := ValidateTeamKey("key", t.Key); err != nil {
		return err
	}
	if err := ValidateName("title", t.Title); err != nil {
		return err
	}
	for i, member := range t.Members {
		if err := ValidateName(fmt.Sprintf("users[%d]", i), member); err != nil {
			return err
		}
	}
	return nil
}

// FieldError is a value that is not acceptable.
type FieldError struct {
	Field   string
	Problem string
}

func (e *FieldError) Error() string { return e.Field + " " + e.Problem }

// ValidateTeamKey returns a *FieldError unless key can name a team.
func ValidateTeamKey(field, key string) error {
	if err := ValidateName(field, key); err != nil {
		return err
	}
	if strings.Trim(key, "abcdefghijklmnopqrstuvwxyz0123456789_-") != "" {
		return &FieldError{field, fmt.Sprintf("%q may hold only a-z, 0-9, _ and -", key)}
	}
	return nil
}

// ValidateName returns a *FieldError unless name is one line of text that the
// engine can store, as usernames, titles and case ids must be.
func ValidateName(field, name string) error {
	switch {
	case strings.TrimSpace(name) == "":
		return &FieldError{field, "is required"}
	case !utf8.ValidString(name):
		return &FieldError{field, "is not valid UTF-8"}
	case utf8.RuneCountInString(name) > MaxNameLength:
		return &FieldError{field, fmt.Sprintf("is longer than %d characters", MaxNameLength)}
	case strings.ContainsFunc(name, unicode.IsControl):
		return &FieldError{field, "holds a control character"}
	}
	return nil
}
