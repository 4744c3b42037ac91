// Package console is the web interface for clerks and their leads. It renders pages on the
// server and does everything through operations, as the API does.
package console

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"

	"github.com/gin-gonic/gin"

	"teamsync/internal/base/language"
	"teamsync/internal/web/operations"
	"teamsync/internal/web/signin"
)

// Config configures the console.
type Config struct {
	Operations *operations.Operations
	SignIn     *signin.SignIn
	// TLS says that this server speaks https.
	TLS bool
	// PublicURL is where people reach the console, if that is not this server's
	// own address. With https, cookies are sent over https only.
	PublicURL string
	// ClientID and ClientSecret are the console's at the identity provider, if
	// there is one. A public client has no secret.
	ClientID, ClientSecret string
	Webapps                Webapps
	// Language is for people whose own is not known.
	Language *language.Language
}

type console struct {
	Config

	ops       *operations.Operations
	secure    bool
	origins   *http.CrossOriginProtection
	templates templates
}

// policy allows our own files and nothing else: no inline script or style.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// Mount adds the console at the root of router.
func Mount(router gin.IRouter, cfg Config) error {
	c := &console{Config: cfg, ops: cfg.Operations, secure: cfg.TLS, origins: http.NewCrossOriginProtection()}
	if cfg.PublicURL != "" {
		public, err := url.Parse(cfg.PublicURL)
		if err != nil || public.Host == "" || (public.Scheme != "http" && public.Scheme != "https") || len(public.Path) > 1 {
			return errors.New("the public URL must look like https://teamsync.example.org, with no path")
		}
		c.PublicURL, c.secure = public.Scheme+"://"+public.Host, public.Scheme == "https"
		if err := c.origins.AddTrustedOrigin(c.PublicURL); err != nil {
			return err
		}
	}
	var err error
	c.templates, err = parseTemplates()
	if err != nil {
		return err
	}
	router.GET("/assets/:name", serveAsset)
	c.route(router)
	return nil
}

func (c *console) route(router gin.IRouter) {
	router.GET("/sign-in", c.open(c.signInPage))
	router.POST("/sign-in", c.open(c.signInWithPassword))
	router.GET("/sign-in/provider", c.open(c.leaveForProvider))
	router.GET(callbackPath, c.open(c.returnFromProvider))

	get := func(path string, h handler) { router.GET(path, c.open(c.signedIn(h))) }
	post := func(path string, h handler) { router.POST(path, c.open(c.signedIn(h))) }
	get("/", c.overviewPage)
	post("/sign-out", c.signOut)
	post("/language", c.chooseLanguage)
	get("/people", offer((*request).people))
	get("/candidate-groups", offer((*request).candidateGroups))
	get("/directory-groups", offer((*request).directoryGroups))
	get("/mail", c.mailPage)
	post("/mail", c.chooseMail)

	get("/away", c.awayPage)
	post("/away", c.goAway)
	post("/away/remove", c.comeBack)
	get("/person", c.personPage)
	get("/person/hand-over", c.handOverAll)
	post("/person/hand-over", c.handOverAll)

	get("/cases", c.casesPage)
	get("/case", c.casePage)
	get("/cases/assign", c.assignCasesPage)
	post("/cases/assign", c.assignCases)

	get("/tasks", c.tasksPage)
	post("/tasks", c.actOnTasks)
	post("/tasks/next", c.nextTask)
	get("/task", c.taskPage)
	get("/tasks/assign", c.assignTasksPage)
	post("/tasks/assign", c.assignTasks)

	get("/teams", c.teamsPage)
	get("/new-team", c.newTeamPage)
	post("/new-team", c.createTeam)
	get("/teams/:key", c.teamPage)
	get("/teams/:key/settings", c.settingsPage)
	get("/teams/:key/figures", c.figuresPage)
	get("/teams/:key/figures/days.csv", c.download("days", daysSheet))
	get("/teams/:key/figures/ages.csv", c.download("ages", agesSheet))
	post("/teams/:key/title", c.renameTeam)
	post("/teams/:key/distribution", c.setDistribution)
	post("/teams/:key/groups", c.setGroups)
	post("/teams/:key/members-from", c.setMembersFrom)
	post("/teams/:key/leads", c.setLeads)
	get("/teams/:key/escalations", c.escalationsPage)
	post("/teams/:key/escalations", c.setEscalations)
	get("/teams/:key/delete", c.deleteTeamPage)
	post("/teams/:key/delete", c.deleteTeam)
	post("/teams/:key/members", c.addMember)
	post("/teams/:key/members/remove", c.removeMember)
	post("/teams/:key/capacity", c.setCapacity)
	post("/teams/:key/absences", c.addAbsence)
	post("/teams/:key/absences/remove", c.removeAbsence)
	get("/teams/:key/hand-over", c.handOverTeam)
	post("/teams/:key/hand-over", c.handOverTeam)

	get("/admin", c.adminPage)
	get("/admin/audit", c.auditPage)
	get("/admin/audit.csv", c.downloadAudit)
	post("/admin/definitions", c.createDefinition)
	post("/admin/definitions/flags", c.setFlags)
	post("/admin/tasks/retry", c.retryTask)
	post("/admin/messages/retry", c.retryMessage)
}

type handler func(*request) error

const maxForm = 256 << 10

// open wraps every page: it sets the headers, refuses requests that another
// site started, and shows errors.
func (c *console) open(h handler) gin.HandlerFunc {
	return func(ctx *gin.Context) {
		ctx.Header("Content-Security-Policy", policy)
		ctx.Header("Referrer-Policy", "same-origin")
		ctx.Header("Cache-Control", "no-store")
		ctx.Request.Body = http.MaxBytesReader(ctx.Writer, ctx.Request.Body, maxForm)

		r := &request{gin: ctx, ctx: ctx.Request.Context(), console: c}
		r.Speaker = language.Speaker{Language: cmp.Or(r.browserLanguage(), c.Language), Names: c.ops.Names(r.ctx)}
		var err error
		switch {
		case c.origins.Check(ctx.Request) != nil:
			err = refuse(http.StatusForbidden, "error.otherSite")
		case ctx.Request.ParseForm() != nil:
			err = refuse(http.StatusBadRequest, "error.badForm")
		default:
			err = h(r)
		}
		if err != nil {
			r.fail(err)
		}
	}
}
