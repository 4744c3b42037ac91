package console

import (
	"bytes"
	"embed"
	"html/template"
	"io/fs"
	"path"
	"strings"

	"teamsync/internal/base/language"
	"teamsync/internal/web/operations"
	"teamsync/internal/work/access"
	"teamsync/store"
)

//go:embed templates/*.html
var templateFiles embed.FS

// templates has each page, by name, together with the files that start with "_". They are
// never run: each request runs a copy, with the functions of its own language.
type templates map[string]*template.Template

func parseTemplates() (templates, error) {
	pages, err := fs.Glob(templateFiles, "templates/[a-z]*.html")
	parsed := templates{}
	for _, page := range pages {
		t, err := template.New("_layout.html").Funcs(pureFuncs).Funcs(new(request).funcs()).ParseFS(templateFiles, "templates/_*.html", page)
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
	// Language is the page's, and ChoseLanguage says that the user picked it from Languages.
	Language      *language.Language
	Languages     []*language.Language
	ChoseLanguage bool
	// Mail says that the service sends any, so that there is a choice to make.
	Mail bool
}

// link has the id of a message as its label.
type link struct {
	Label, URL string
	Current    bool
}

func render[P any](r *request, status int, name, title string, page P) error {
	v := view[P]{Page: page, Title: title, User: r.user, Notice: r.takeNotice(), Language: r.Language, Languages: language.All(), ChoseLanguage: r.choseLanguage}
	if r.session != "" {
		v.CSRF, v.Menu = r.csrfToken(), r.menu()
		v.MayClaim = r.console.ops.MaySome(r.user, access.Claim, store.ResourceTask)
		choice, _ := r.console.ops.MailChoice(r.ctx, r.user) // a link less must not keep an error page from showing
		v.Mail = choice.Offered
	}
	t, err := r.console.templates[name].Clone()
	if err != nil {
		return err
	}
	// A template that fails halfway must not leave half a page.
	var html bytes.Buffer
	if err := t.Funcs(r.funcs()).Execute(&html, v); err != nil {
		return err
	}
	r.gin.Data(status, "text/html; charset=utf-8", html.Bytes())
	return nil
}

// menu leaves out what the user has no right to.
func (r *request) menu() []link {
	lists := func(resource store.Resource) bool { return r.console.ops.MaySome(r.user, access.ViewList, resource) }
	menu := []link{{"menu.overview", "/", r.gin.Request.URL.Path == "/"}}
	add := func(label, url string, shown bool) {
		if shown {
			section := strings.TrimSuffix(url[1:], "s")
			first, _, _ := strings.Cut(r.gin.Request.URL.Path[1:], "/")
			menu = append(menu, link{label, url, strings.Contains(first, section)})
		}
	}
	add("menu.cases", "/cases", lists(store.ResourceCase))
	add("menu.tasks", "/tasks", lists(store.ResourceTask))
	add("menu.teams", "/teams", lists(store.ResourceTeam))
	add("menu.admin", "/admin", operations.RequireAdmin(r.user) == nil)
	return menu
}
