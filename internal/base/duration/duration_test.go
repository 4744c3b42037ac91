package duration

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"PT30S": 30 * time.Second, "pt0,5s": 500 * time.Millisecond, "P1DT1H1M": 25*time.Hour + time.Minute,
		"P2W": 14 * day, "-PT4H": -4 * time.Hour, "PT0S": 0,
	} {
		got, err := Parse(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"", "P", "PT", "P1DT", "30", "30s", "P1M", "P1Y", "PT1S1M", "${wait}", "P99999D", "PT" + strings.Repeat("9", 400) + "S"} {
		_, err := Parse(text)
		assert.Error(t, err, text)
	}
}
