package console

func (c *console) nextTask(r *request) error {
	task, found, err := c.ops.NextTask(r.ctx, r.user)
	if !found {
		return r.finish(r.back(), err, "next.none")
	}
	return r.done(taskURL(task.ID), "next.yours")
}
