package write

import (
	"context"
	"crypto/rand"
	"maps"
	"slices"
	"strings"

	"teamsync/camunda"
)

const candidatesVariable = "candidates"

type helperRead struct {
	IDs   string            `json:"ids"`
	Mark  string            `json:"mark"`
	Links []string          `json:"links"`
	Rows  []string          `json:"rows"`
	Info  camunda.ValueInfo `json:"info"`
}

// fewReads cost less one by one than in an instance of the helper.
const fewReads = 3

// Candidates reads those of up to bpmn.WriteSteps tasks at once, by task id. It leaves out
// tasks that are gone, and any that are better asked for one by one.
func (g *Guarded) Candidates(ctx context.Context, ids []string) (map[string]camunda.Candidates, error) {
	all := map[string]camunda.Candidates{}
	if len(ids) <= fewReads {
		return all, nil
	}
	read := helperRead{IDs: strings.Join(ids, ","), Mark: rand.Text(), Links: []string{}, Rows: []string{}, Info: camunda.ValueInfo{Transient: true}}
	r, err := g.run(ctx, "", helperBatch{Read: &read})
	if err != nil {
		return nil, err
	}
	rows := r.variables[candidatesVariable].Text()
	if rows == "" { // too many for one run
		for half := range slices.Chunk(ids, (len(ids)+1)/2) {
			some, err := g.Candidates(ctx, half)
			if err != nil {
				return nil, err
			}
			maps.Copy(all, some)
		}
		return all, nil
	}

	// Java prints a list as "[a, b]".
	fields := strings.Split(", "+strings.TrimPrefix(rows, "["), read.Mark)
	for ; len(fields) > 3; fields = fields[3:] {
		id, group, user := strings.TrimPrefix(fields[0], ", "), fields[1], fields[2]
		candidates := all[id]
		if group != "" {
			candidates.Groups = append(candidates.Groups, group)
		} else if user != "" {
			candidates.Users = append(candidates.Users, user)
		}
		all[id] = candidates
	}
	return all, nil
}
