package calendar

import (
	_ "embed"
	"strings"
)

// zones has the names in zone.tab of the IANA time zone database, which is in the public domain.
// Go can load a zone, but not list them.
//
//go:embed zones.txt
var zones string

// Zones returns the time zones to choose from, in order. New also takes their older names.
func Zones() []string { return strings.Fields(zones) }
