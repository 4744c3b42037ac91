package console

import "net/http"

func (c *console) mailPage(r *request) error {
	choice, err := c.ops.MailChoice(r.ctx, r.user)
	if err != nil {
		return err
	}
	return render(r, http.StatusOK, "mail", r.Say("mail.title"), choice)
}

func (c *console) chooseMail(r *request) error {
	return r.finish("/mail", c.ops.ChooseMail(r.ctx, r.user, r.value("mail") == "on"), "mail.saved")
}
