package api

import "net/http"

func (a *api) nextTask(r request) error {
	task, found, err := a.ops.NextTask(r.ctx(), r.user)
	r.Status(http.StatusNoContent)
	if found {
		r.JSON(http.StatusOK, showTask(task))
	}
	return err
}
