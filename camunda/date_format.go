package camunda

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"
)

// ErrDateFormat is an engine whose dates the client can neither read nor write.
var ErrDateFormat = errors.New("the engine has a date format of its own: give it with --engine-date-format")

// dates reads and writes times as one engine does, which is a setting of its REST API.
type dates struct {
	// layouts are tried in turn, and current is the last that the engine took.
	layouts []string
	current atomic.Int32
	zone    *time.Location
}

// usualLayouts are the default and those like it. The engine's XXX is Go's Z07:00.
var usualLayouts = []string{timeLayout, "2006-01-02T15:04:05.000Z07:00", "2006-01-02T15:04:05-0700", "2006-01-02T15:04:05Z07:00"}

func newDates(pattern string, zone *time.Location) (*dates, error) {
	if pattern == "" {
		return &dates{layouts: usualLayouts, zone: time.UTC}, nil
	}
	layout, err := layoutOf(pattern)
	if err != nil {
		return nil, fmt.Errorf("the engine's date format %s: %w", pattern, err)
	}
	if zone == nil && !strings.Contains(layout, "07") {
		return nil, fmt.Errorf("the engine's date format %s has no offset, so it needs the engine's time zone too", pattern)
	}
	return &dates{layouts: []string{layout}, zone: cmp.Or(zone, time.UTC)}, nil
}

// javaFields has Go's name for each field of a SimpleDateFormat that we know.
var javaFields = map[string]string{
	"yyyy": "2006", "M": "1", "MM": "01", "MMM": "Jan", "d": "2", "dd": "02", "EEE": "Mon",
	"HH": "15", "hh": "03", "a": "PM", "mm": "04", "ss": "05", "SSS": "000",
	"Z": "-0700", "X": "Z07", "XX": "Z0700", "XXX": "Z07:00",
}

// layoutOf translates the pattern of a Java SimpleDateFormat.
func layoutOf(pattern string) (string, error) {
	var layout strings.Builder
	for rest := pattern; rest != ""; {
		var piece string
		switch c := rest[0]; {
		case c == '\'':
			piece, rest, _ = strings.Cut(rest[1:], "'")
		case 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z':
			after := strings.TrimLeft(rest, rest[:1])
			field := rest[:len(rest)-len(after)]
			piece, rest = javaFields[field], after
			if piece == "" {
				return "", fmt.Errorf("%s is not among the fields that teamsync knows: %s", field, strings.Join(slices.Sorted(maps.Keys(javaFields)), " "))
			}
		default:
			piece, rest = rest[:1], rest[1:]
		}
		layout.WriteString(piece)
	}
	sample := time.Date(2031, time.November, 28, 19, 47, 56, 0, time.UTC)
	if read, err := time.Parse(layout.String(), sample.Format(layout.String())); err != nil || !read.Equal(sample) {
		return "", errors.New("it must tell the date and the time to the second")
	}
	return layout.String(), nil
}

// parse takes "" for the zero time.
func (d *dates) parse(text string) (Time, error) {
	if text == "" {
		return Time{}, nil
	}
	for _, layout := range d.layouts {
		if parsed, err := time.ParseInLocation(layout, text, d.zone); err == nil {
			return Time{parsed.UTC()}, nil
		}
	}
	return Time{}, fmt.Errorf("%w (it wrote %.40q)", ErrDateFormat, text)
}

var longYear = regexp.MustCompile(`\d{5}`)

// parseTyped is parse for a date that people enter, and that may be one which Go
// cannot read. A year past 9999 counts as that year's end, and anything else as no date.
func (d *dates) parseTyped(text string) Time {
	parsed, err := d.parse(text)
	if err != nil && longYear.MatchString(text) {
		return Time{time.Date(9999, time.December, 31, 23, 59, 59, 0, time.UTC)}
	}
	return parsed
}

// stamp writes a time for a query, and the zero time as "".
type stamp func(time.Time) string

// query makes a call that has times in it. The engine refuses those in a format other
// than its own without a word on why, so the others are tried then.
func (d *dates) query(call func(stamp) error) error {
	first := int(d.current.Load())
	var err error
	for i := range d.layouts {
		n, stamped := (first+i)%len(d.layouts), false
		err = call(func(t time.Time) string {
			if t.IsZero() {
				return ""
			}
			stamped = true
			return t.In(d.zone).Format(d.layouts[n])
		})
		if e, refused := errors.AsType[*Error](err); !stamped || !refused || e.Status != http.StatusBadRequest || e.Is(ErrNoEngine) {
			if stamped && err == nil {
				d.current.Store(int32(n))
			}
			return err
		}
	}
	return fmt.Errorf("%w (%w)", ErrDateFormat, err)
}

// CheckDates returns ErrDateFormat unless the engine and the client read each
// other's dates. It needs no open task to find out.
func (c *Client) CheckDates(ctx context.Context) error {
	deployments, err := rowsOf[struct{ DeploymentTime string }](ctx, c, get("query deployments", "/deployment"), 0, 1)
	if len(deployments) > 0 {
		_, err = c.dates.parse(deployments[0].DeploymentTime)
	}
	if err == nil {
		_, err = c.CountCreated(ctx, time.Now(), time.Now())
	}
	return err
}
