package compiler

import "slices"

// What follows tells a list of cases how to find and count what rules let through.

// SplitByKind returns the rules for these roles. Those by kind ask no more of a case than
// its tenant and its definitions, so their SQL also runs on the table case_counts.
func SplitByKind(rules []Rule, roles []string) (byKind, others []Rule) {
	for _, rule := range rules {
		switch {
		case !slices.Contains(roles, rule.role):
		case rule.byKind:
			byKind = append(byKind, rule)
		default:
			others = append(others, rule)
		}
	}
	return byKind, others
}

// NameHolders reports whether each rule names the assignees or the teams of its cases.
func NameHolders(rules []Rule) bool {
	return !slices.ContainsFunc(rules, func(rule Rule) bool { return !rule.namesHolders })
}

func asksOnlyKind(resource Resource, conditions []Condition) bool {
	return !slices.ContainsFunc(conditions, func(c Condition) bool {
		if c.Container != "" {
			return !asksOnlyKind(c.Container, c.Conditions)
		}
		return !ruleFields[resource][c.Field].ofKind
	})
}

func namesHolders(resource Resource, conditions []Condition) bool {
	return slices.ContainsFunc(conditions, func(c Condition) bool {
		return c.Container == "" && ruleFields[resource][c.Field].holder &&
			(c.Operator == "==" || c.Operator == "in" || c.Operator == "list_contains") && c.Value.kind != kindNull
	})
}
