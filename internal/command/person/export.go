// Package person finds all that is stored about one person, to export it or to erase it.
// docs/personal-data.md tells what that is.
package person

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"

	"teamsync/assignment"
	"teamsync/store"
)

// Export writes one JSON object. It has, by table, the rows that are the person's or name them,
// one on each line. They are not gathered first, since there may be millions.
func Export(ctx context.Context, db *store.Store, username string, to io.Writer) error {
	if err := assignment.ValidateName("the username", username); err != nil {
		return err
	}
	out := bufio.NewWriter(to)          // keeps its first error for Flush
	quoted, _ := json.Marshal(username) // a string always marshals
	err := look(ctx, db, username, func(s search) error {
		fmt.Fprintf(out, "{\n  \"username\": %s", quoted)
		for _, t := range s.tables {
			if err := s.export(ctx, out, t.name, t, t.whole()); err != nil {
				return err
			}
		}
		if err := s.export(ctx, out, "named_in_title_of", titles, caseAlone); err != nil {
			return err
		}
		return s.export(ctx, out, "named_in_content_of", contents, caseAlone)
	})
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "\n}")
	return out.Flush()
}

// export writes nothing for a table without such rows.
func (s search) export(ctx context.Context, out io.Writer, key string, t table, shown string) error {
	before, after := fmt.Sprintf(",\n  %q: [", key), ""
	err := s.each(ctx, t, shown, func(rows []row) error {
		for _, r := range rows {
			fmt.Fprintf(out, "%s\n    %s", before, r.Shown)
			before, after = ",", "\n  ]"
		}
		return nil
	})
	fmt.Fprint(out, after)
	return err
}
