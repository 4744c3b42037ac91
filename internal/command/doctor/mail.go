package doctor

import (
	"fmt"
	"time"

	"teamsync/internal/base/english"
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
