package database

// The locks stand together so that no two get one key by chance. Replicas of different
// releases run together during an upgrade, so the keys never change.
const (
	LeaderLock Lock = 0x7465616d73796e63 // "teamsync"
	RoundLock       = LeaderLock + 1
	MirrorLock      = LeaderLock + 2
	// RiverLock is for making River's tables, and has always had the key of RoundLock.
	RiverLock = RoundLock

	AbsenceLock   Lock = 0x7465616d61776179 // "teamaway"
	CaseIndexLock Lock = 0x7465616d63617365 // "teamcase"
	ClaimLock     Lock = 0x7465616d636c6169 // "teamclai"
	DirectoryLock Lock = 0x6469726563746f72 // "director"
	SpellingLock  Lock = 0x7465616d666f6c64 // "teamfold"
	switchLock    Lock = 0x7465616d73776974 // "teamswit"
)
