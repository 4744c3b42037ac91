package server

import (
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestADownloadThatBreaksOffDoesNotLookWhole(t *testing.T) {
	router := NewRouter(slog.New(slog.DiscardHandler))
	router.GET("/", func(c *gin.Context) {
		assert.NoError(t, Download(c, "rows", func(open func() io.Writer) error {
			_, _ = io.WriteString(open(), strings.Repeat("row\n", 10_000))
			return errors.New("the database has gone")
		}))
	})
	site := httptest.NewServer(router)
	defer site.Close()

	response, err := http.Get(site.URL)
	require.NoError(t, err)
	defer response.Body.Close()
	_, err = io.ReadAll(response.Body)
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
}
