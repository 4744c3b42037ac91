package console

import (
	"bytes"
	"cmp"
	"embed"
	"html/template"
	"io/fs"
	"path"
	"strings"

	"teamsync/internal/web/operations"
	"teamsync/internal/work/access"
	"teamsync/store"
)

//go:embed templates/*.html
var templateFiles embed.FS

// templates has each page, by name, together with the files that start with "_".
type templates map[string]*template.Template

func parseTemplates(webapps Webapps) (templates, error) {
	pages, err := fs.Glob(templateFiles, "templates/[a-z]*.html")
	parsed := templates{}
	for _, page := range pages {
		t, err := template.New("_layout.html").Funcs(templateFuncs(webapps)).ParseFS(templateFiles, "templates/_*.html", page)
		if err != nil {
			return nil, err
		}
		parsed[strings.TrimSuffix(path.Base(page), ".html")] = t
	}
	return parsed, err
}

// view is what a template gets: its page, and what the layout needs.
type view[P any] struct {
	Page P

	Title  string
	User   store.User
	CSRF   string
	Notice notice
	Menu   []link
	// MayClaim says that the user has some right to claim tasks.
	MayClaim bool
}

type link struct {
	Label, URL string
	Current    bool
}

func render[P any](r *request, status int, name, title string, page P) error {
	v := view[P]{Page: page, Title: title, User: r.user, Notice: r.takeNotice()}
	if r.session != "" {
		v.CSRF, v.Menu = r.csrfToken(), r.menu()
		v.MayClaim = r.console.ops.MaySome(r.user, access.Claim, store.ResourceTask)
	}
	// A template that fails halfway must not leave half a page.
	var html bytes.Buffer
	if err := r.console.templates[name].Execute(&html, v); err != nil {
		return err
	}
	r.gin.Data(status, "text/html; charset=utf-8", html.Bytes())
	return nil
}

// menu leaves out what the user has no right to.
func (r *request) menu() []link {
	lists := func(resource store.Resource) bool { return r.console.ops.MaySome(r.user, access.ViewList, resource) }
	menu := []link{{"Overview", "/", r.gin.Request.URL.Path == "/"}}
	add := func(label, url string, shown bool) {
		if shown {
			section := strings.TrimSuffix(url[1:], "s")
			first, _, _ := strings.Cut(r.gin.Request.URL.Path[1:], "/")
			menu = append(menu, link{label, url, strings.Contains(first, section)})
		}
	}
	add("Cases", "/cases", lists(store.ResourceCase))
	add("Tasks", "/tasks", lists(store.ResourceTask))
	add("Teams", "/teams", lists(store.ResourceTeam))
	add("Admin", "/admin", operations.RequireAdmin(r.user) == nil)
	return menu
}

// displayName prefers a person's full name.
func displayName(user store.User) string { return cmp.Or(user.FullName, user.Username) }
