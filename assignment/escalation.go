package assignment

// Calendar says which hours count as a team's working time. Its JSON form is that of
// team files and the API, and is stored.
type Calendar struct {
	// TimeZone is a name such as Europe/Amsterdam.
	TimeZone string `json:"timeZone,omitempty"`
	// Hours has times such as "09:00-17:00" by days such as "mon-fri".
	Hours map[string]string `json:"hours,omitempty"`
	// Holidays is the code of a country whose public holidays do not count.
	Holidays string `json:"holidays,omitempty"`
	// Closed are further dates that do not count.
	Closed []string `json:"closed,omitempty"`
}

// Escalation is a step that happens to a task in a team, when it has waited too
// long. Its JSON form is that of team files and the API, and is stored.
type Escalation struct {
	// When is "unclaimed" or "due", and After an ISO 8601 duration from then.
	When  string `json:"when"`
	After string `json:"after,omitempty"`
	// WorkingDays takes the place of After.
	WorkingDays *int `json:"workingDays,omitempty"`
	// Repeat lets the step come again for a new due date, or a new wait.
	Repeat bool `json:"repeat,omitempty"`
	// Notify has any of "leads", "members", "assignee" and "newTeam".
	Notify []string `json:"notify,omitempty"`
	// Priority is what a lower one is raised to.
	Priority *int `json:"priority,omitempty"`
	// Team is where a task without a person is moved.
	Team string `json:"team,omitempty"`
}
