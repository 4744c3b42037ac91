package server

import (
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"
)

// Download answers with a CSV file, whose name has nothing to quote. Until write calls open, its
// error can still be the answer. A later one cuts the connection, so that nobody takes a part for the whole.
func Download(c *gin.Context, name string, write func(open func() io.Writer) error) error {
	err := write(func() io.Writer {
		c.Header("Content-Type", "text/csv; charset=utf-8")
		c.Header("Content-Disposition", fmt.Sprintf(`attachment; filename="%s.csv"`, name))
		return c.Writer
	})
	if err == nil || !c.Writer.Written() {
		return err
	}
	slog.WarnContext(c, "a download has broken off", "route", c.FullPath(), "error", err)
	return http.NewResponseController(c.Writer).SetWriteDeadline(time.Now())
}
