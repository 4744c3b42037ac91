package webhooks

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
)

// cloudEvent is a CloudEvents 1.0 envelope.
type cloudEvent struct {
	SpecVersion string          `json:"specversion"`
	ID          string          `json:"id"`
	Source      string          `json:"source"`
	Type        string          `json:"type"`
	Time        string          `json:"time"`
	ContentType string          `json:"datacontenttype"`
	Data        json.RawMessage `json:"data"`
	DataBase64  string          `json:"data_base64"`

	// encoded is data that has not been read as JSON yet, and need not be JSON
	// if the event is one to ignore.
	encoded []byte
}

func parseCloudEvent(element textfile.Element, now time.Time) (*caseNews, error) {
	var e cloudEvent
	err := decode(element.Raw, "", &e)
	if err != nil {
		return nil, err
	}
	e.encoded, err = base64.StdEncoding.DecodeString(e.DataBase64)
	if err != nil {
		return nil, &assignment.FieldError{Field: "data_base64", Problem: "is not base64"}
	}
	return e.news(now)
}

func parseBinaryCloudEvent(header http.Header, body []byte, now time.Time) (*caseNews, error) {
	// The binding allows quotes and percent-encoding, and many senders use neither.
	attribute := func(name string) string {
		value := header.Get("ce-" + name)
		if unquoted, err := strconv.Unquote(value); err == nil && value[0] == '"' {
			value = unquoted
		}
		if unescaped, err := url.PathUnescape(value); err == nil {
			value = unescaped
		}
		return value
	}
	return cloudEvent{
		SpecVersion: attribute("specversion"), ID: attribute("id"), Source: attribute("source"),
		Type: attribute("type"), Time: attribute("time"), ContentType: header.Get("Content-Type"), encoded: body,
	}.news(now)
}

func (e cloudEvent) news(now time.Time) (*caseNews, error) {
	if err := e.validate(); err != nil || isValtimoNoise(e.Type) {
		return nil, err
	}
	at, err := parseTimestamp("time", e.Time, now)
	if err != nil {
		return nil, err
	}

	var news *caseNews
	if strings.HasPrefix(e.Type, valtimoPrefix) {
		news, err = parseData(e, at, valtimoData.news)
	} else {
		if err := checkType(e.Type); err != nil {
			return nil, err
		}
		news, err = parseData(e, at, caseData.news)
	}
	if news != nil {
		// Hashed, because the specification limits the length of neither.
		news.ID = fmt.Sprintf("cloudevent:%x", sha256.Sum256(fmt.Appendf(nil, "%q%q", e.Source, e.ID)))
	}
	return news, err
}

func (e cloudEvent) validate() error {
	if e.SpecVersion != "1.0" {
		return &assignment.FieldError{Field: "specversion", Problem: `must be "1.0"`}
	}
	required := func(field, value string) error {
		if value == "" {
			return &assignment.FieldError{Field: field, Problem: "is required"}
		}
		return nil
	}
	return cmp.Or(required("id", e.ID), required("source", e.Source))
}

func parseData[T any](e cloudEvent, at time.Time, news func(T, string, time.Time) (*caseNews, error)) (*caseNews, error) {
	if len(e.encoded) > 0 {
		e.Data = textfile.DecodeJSON(e.encoded, e.ContentType)
		if _, _, err := readJSON(e.Data); err != nil {
			return nil, err
		}
	}
	var data T
	if err := decode(e.Data, "data", &data); err != nil {
		return nil, err
	}
	return news(data, e.Type, at)
}
