package console

import (
	"cmp"
	"net/http"

	"teamsync/internal/base/language"
)

// browserLanguage is nil if the browser asks for none that we have.
func (r *request) browserLanguage() *language.Language {
	return language.Accepted(r.gin.GetHeader("Accept-Language"))
}

// speakUsersLanguage lets their choice go before their browser's.
func (r *request) speakUsersLanguage() error {
	var browser string
	if l := r.browserLanguage(); l != nil {
		browser = l.Code()
	}
	preference, err := r.console.ops.Language(r.ctx, r.user, browser)
	r.Language, r.choseLanguage = cmp.Or(language.Find(preference.Code), r.Language), preference.Chosen
	return err
}

func (c *console) chooseLanguage(r *request) error {
	code := r.value("language")
	if code != "" && language.Find(code) == nil {
		return refuse(http.StatusUnprocessableEntity, "error.noLanguage")
	}
	if err := c.ops.ChooseLanguage(r.ctx, r.user, code); err != nil {
		return err
	}
	return r.redirect(r.back())
}
