package modeling

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/textfile"
)

// TasksJSON writes the user tasks in the form that scripts rely on. It writes all of them or nothing.
func TasksJSON(w io.Writer, files []File) error {
	if _, err := readable(files); err != nil {
		return err
	}
	type row struct {
		Process         string   `json:"process"`
		Task            string   `json:"task"`
		CandidateGroups []string `json:"candidateGroups"`
	}
	var rows []row
	for _, file := range files {
		for _, task := range file.Model.UserTasks {
			rows = append(rows, row{task.Process, task.ID, append([]string{}, task.CandidateGroups...)})
		}
	}
	return textfile.WriteJSON(w, rows)
}

// TasksTable writes a table of user tasks for each file. With teams, it shows which one each task would get.
func TasksTable(w io.Writer, files []File, teams []assignment.Team) error {
	files, unreadable := readable(files)
	byGroup := teamsByGroup(teams)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	writeRow := func(team string, cells ...string) {
		if len(teams) > 0 {
			cells = append(cells, team)
		}
		for i, cell := range cells {
			cells[i] = cmp.Or(oneLine(cell), "-")
		}
		fmt.Fprintln(table, "  "+strings.Join(cells, "\t"))
	}

	for i, file := range files {
		if i > 0 {
			fmt.Fprintln(table)
		}
		fmt.Fprintln(table, oneLine(file.Name))
		switch {
		case file.Model.ForCamunda8():
			fmt.Fprintln(table, " ", errCamunda8)
		case len(file.Model.UserTasks) == 0:
			fmt.Fprintln(table, "  no user tasks")
		default:
			writeRow("TEAM", "PROCESS", "TASK", "NAME", "CANDIDATE GROUPS", "HOOKED")
			for _, task := range file.Model.UserTasks {
				writeRow(teamOf(task, byGroup), task.Process, task.ID, task.Name, strings.Join(task.CandidateGroups, ", "), yesNo(task.Hooked))
			}
		}
	}
	return errors.Join(table.Flush(), unreadable)
}

// teamOf says which team a task gets when its case's team is not among its candidate groups.
func teamOf(task bpmn.UserTask, byGroup map[string]string) string {
	if !task.AutoAssign {
		return "(left alone)"
	}
	var options []string
	for _, group := range task.CandidateGroups {
		if bpmn.IsExpression(group) {
			options = append(options, "from "+group)
		} else if team := byGroup[group]; team != "" {
			options = append(options, team)
			break
		}
	}
	return strings.Join(options, ", else ")
}

// teamsByGroup has the team that each key and each group stands for.
func teamsByGroup(teams []assignment.Team) map[string]string {
	byGroup := make(map[string]string)
	for _, team := range teams {
		byGroup[team.Key] = team.Key
		for _, group := range team.Groups {
			byGroup[group] = team.Key
		}
	}
	return byGroup
}

func teamKeys(teams []assignment.Team) []string {
	return lists.Map(teams, func(team assignment.Team) string { return team.Key })
}

func yesNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}
