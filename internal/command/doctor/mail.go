package doctor

import (
	"fmt"
	"time"

	"teamsync/internal/base/english"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/mail"
)

func checkMail(b mail.Backlog) []Finding {
	late := fmt.Sprintf("mail for %s is %s late", english.Count(b.People, "user"), b.Late.Round(time.Second))
	switch {
	case b.Problem != "":
		return []Finding{{Severity: Warning, Message: late + ": " + b.Problem, Fix: "check the mail server and the --smtp flags; each mail is tried for almost three days"}}
	case b.Late > maxLag:
		return []Finding{{Severity: Warning, Message: late, Fix: "check that the service runs with --smtp, and see its log"}}
	}
	return nil
}

func checkDrops(drops []mail.Drop) []Finding {
	if len(drops) == 0 {
		return nil
	}
	return []Finding{listing(Finding{
		Severity: Warning, Message: fmt.Sprintf("in the last week, the last mail for %s was dropped: ", english.Count(len(drops), "user")),
		Fix: "give them a working address in the directory",
	}, lists.Map(drops, func(d mail.Drop) string { return fmt.Sprintf("%s (%s)", d.Username, d.Reason) }))}
}
