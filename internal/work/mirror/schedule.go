package mirror

import "time"

// depth is how much of the engine a pass looks at.
type depth int

const (
	// changed looks at the teams that differ from what was last mirrored.
	changed depth = iota
	// newUsers also asks whether unknown members have become users, and tries
	// again what the engine refused.
	newUsers
	// everything also finds what others did to our groups.
	everything
)

const (
	tick               = time.Second
	dormantInterval    = 10 * time.Second
	newUsersInterval   = time.Minute
	everythingInterval = 10 * time.Minute
	maxPause           = 30 * time.Second
)

// schedule decides when a pass is due. The zero value wants a full one now.
type schedule struct {
	// sum is the checksum of the teams at the last pass.
	sum                      string
	newUsersAt, everythingAt time.Time
	// pause is zero unless the last pass failed.
	pause   time.Duration
	retryAt time.Time
}

func (s *schedule) due(sum string, now time.Time) (depth, bool) {
	switch {
	case sum == s.sum && now.Before(s.retryAt):
		return changed, false
	case !now.Before(s.everythingAt):
		return everything, true
	case !now.Before(s.newUsersAt):
		return newUsers, true
	}
	return changed, sum != s.sum || s.pause > 0
}

func (s *schedule) done(sum string, d depth, now time.Time, err error) {
	s.sum = sum
	if err != nil {
		s.pause = min(max(2*s.pause, tick), maxPause)
		s.retryAt = now.Add(s.pause)
		return
	}
	s.pause, s.retryAt = 0, now
	if d >= newUsers {
		s.newUsersAt = now.Add(newUsersInterval)
	}
	if d == everything {
		s.everythingAt = now.Add(everythingInterval)
	}
}
