package config

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"teamsync/internal/base/textfile"
)

// versionOf returns an entry's versionTag, which may be written as a number, or "".
func versionOf(element textfile.Element) string {
	var entry struct{ VersionTag json.RawMessage }
	_ = json.Unmarshal(element.Raw, &entry) // it has been read as an object already
	if tag := string(entry.VersionTag); tag != "null" {
		return strings.Trim(tag, `" `)
	}
	return ""
}

// compareVersions orders version tags as Semantic Versioning does: 1.9.0 comes before
// 1.10.0-rc.1, and that before 1.10.0.
func compareVersions(a, b string) int {
	split := func(tag string) (release, draft []string) {
		tag, _, _ = strings.Cut(strings.TrimLeft(tag, "vV"), "+")
		numbers, label, isDraft := strings.Cut(tag, "-")
		if isDraft {
			draft = strings.Split(label, ".")
		}
		return strings.Split(numbers, "."), draft
	}
	releaseA, draftA := split(a)
	releaseB, draftB := split(b)
	drafts := slices.CompareFunc(draftA, draftB, compareParts)
	if draftA == nil || draftB == nil {
		drafts = -drafts
	}
	return cmp.Or(slices.CompareFunc(releaseA, releaseB, compareParts), drafts)
}

// compareParts orders numbers by value, and before words.
func compareParts(a, b string) int {
	isNumber := func(part string) bool { return strings.Trim(part, "0123456789") == "" }
	switch {
	case isNumber(a) && isNumber(b):
		a, b = strings.TrimLeft(a, "0"), strings.TrimLeft(b, "0")
		return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
	case isNumber(a):
		return -1
	case isNumber(b):
		return 1
	}
	return cmp.Compare(a, b)
}
