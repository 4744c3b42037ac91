package console

import (
	"net/http"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/work/access"
	"teamsync/store"
)

type settingsPage struct {
	Team           store.TeamSummary
	Modify, Delete bool
	Pickers        []picker
	Steps          []stepInWords
	WorkingTime    string
}

func (settingsPage) Distributions() []assignment.Distribution {
	return []assignment.Distribution{assignment.DistributionNone, assignment.DistributionRoundRobin, assignment.DistributionLeastLoaded}
}

// picker edits a list of names: a ticked box for each that it has, and a text box that offers more.
type picker struct {
	// Name is the last part of the form's path, and of its messages' ids.
	Name, Field string
	Editable    bool
	Picked      []option
	// List is the id of the <datalist> with the Offers.
	List   string
	Offers []option
}

func settingsURL(key string) string { return teamURL(key) + "/settings" }

func (c *console) settingsPage(r *request) error {
	team, err := c.ops.Team(r.ctx, r.user, r.team())
	if err != nil {
		return err
	}
	ref, groups, oversight := teamRef(team), team.GroupsOrNone(), team.OversightOrNone()
	may, err := r.may(store.ResourceTeam, []store.Ref{ref}, access.Modify, access.Delete, access.Assign)
	if err != nil {
		return err
	}
	page := settingsPage{
		Team: team, Modify: may[access.Modify][ref], Delete: may[access.Delete][ref], WorkingTime: r.workingTimeInWords(oversight.Calendar),
		Steps: r.storedSteps(team),
	}
	add := func(p picker, o offers) {
		if p.Editable {
			p.Offers = r.firstOffers(o)
		}
		page.Pickers = append(page.Pickers, p)
	}
	leads := lists.Map(oversight.Leads, func(lead string) option { return option{lead, r.Person(lead)} })
	add(picker{Name: "leads", Field: "leads", List: "people", Editable: page.Modify, Picked: leads}, (*request).people)
	add(picker{Name: "groups", Field: "groups", List: "candidate-groups", Editable: page.Modify, Picked: plainOptions(groups.Candidate)}, (*request).candidateGroups)
	add(picker{
		Name: "members-from", Field: "groups", List: "directory-groups", Editable: may[access.Assign][ref], Picked: plainOptions(groups.MembersFrom),
	}, (*request).directoryGroups)
	return render(r, http.StatusOK, "team_settings", r.Say("settings.of", "team", team.Title), page)
}

// changeTeam saves one setting.
func (c *console) changeTeam(r *request, to assignment.Team, saved string) error {
	to.Key = r.team()
	team, err := c.ops.ChangeTeam(r.ctx, r.user, to)
	return r.finish(settingsURL(to.Key), err, saved, "team", team.Title)
}

func (c *console) renameTeam(r *request) error {
	return c.changeTeam(r, assignment.Team{Title: r.typed("title")}, "settings.renamed")
}

func (c *console) setLeads(r *request) error {
	return c.changeTeam(r, assignment.Team{Leads: r.names("leads")}, "picker.leads.saved")
}

func (c *console) setGroups(r *request) error {
	return c.changeTeam(r, assignment.Team{Groups: r.names("groups")}, "picker.groups.saved")
}

func (c *console) setMembersFrom(r *request) error {
	return c.changeTeam(r, assignment.Team{MembersFrom: r.names("groups")}, "picker.members-from.saved")
}

func (c *console) setDistribution(r *request) error {
	return c.changeTeam(r, assignment.Team{Distribution: assignment.Distribution(r.value("distribution")).OrNone()}, "settings.savedSharing")
}
