package textfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Any bytes can be read as Windows-1252. What gives another encoding away is that
// the result is spelled like no Western language.

func fromWindows1252(data []byte) []byte {
	text, _ := charmap.Windows1252.NewDecoder().Bytes(data) // it marks the five unused bytes
	return text
}

// Parts of character classes.
const (
	letter = `A-Za-zÀ-ÖØ-öø-ÿŒœŠšŽžŸ`
	// romance letters do not come in runs, as ä, ö, þ and ð do.
	romance = `àáâãçèéêëìíîïòóôõùúû`
	// joiners may stand within a word, openers before one and closers after one.
	joiners = `’´·–—…\x{a0}\x{ad}`
	openers = `‘‚“„”«»‹¡¿•€§°`
	closers = `‘“”«»›®™©€°ºª²`
	// sign is every symbol but those of running text.
	sign = `^\x00-\x7f` + letter + joiners + `‘“„”«»¡¿€`
)

func anyOf(patterns ...string) *regexp.Regexp { return regexp.MustCompile(strings.Join(patterns, "|")) }

var (
	word = regexp.MustCompile(`[` + letter + `]+`)

	// A word keeps to the letters of one of these.
	alphabets = []string{
		"àâæçèéêëîïôöœùûüÿ", // French
		"àáçèéêëíïóöúü",     // Dutch
		"äåæéöøüß",          // German, Swedish, Finnish, Danish, Norwegian
		"àáâãçéêíñóôõúü",    // Spanish, Portuguese
		"àçèéìíïòóùúü",      // Italian, Catalan
		"áæðéíóöúýþ",        // Icelandic
		"æðóøúý",            // Faroese
	}

	oddText = anyOf(
		damage+`|[†‡ˆƒ˜¤¦¨¬¯¸]|\x{ad}\PL`,                // what nobody types
		`([Â-ÈÊ-Ñ]|á[º»])[^\x00-\x7fÀ-ÿ]`,                // UTF-8: zoÃ«
		`\p{Ll}[À-Þ]([^`+letter+`]|$)|\p{Ll}[ÂÃ]`,        // UTF-8 that was cut: zoÃ
		`\p{Ll}[ŒŠŽ]|\pL[ŒŠŽ]\p{Ll}|Ÿ|\p{Ll}‘(\P{Lu}|$)`, // Mac Roman: RenŽ, MŸller, zo‘
		`[`+sign+`]{2}|[^\x00-\x7f\x{a0}]{4}`,            // East Asian: —é–Ø
		// Symbols in place of letters: £ukasz, Ren‚, Bj”rn.
		`[^\x00-\x7f`+letter+joiners+openers+`][`+letter+`]`,
		`[`+letter+`][^\x00-\x7f`+letter+joiners+closers+`]`,
		`[`+letter+`][^\x00-\x7f`+letter+joiners+`‘]+[`+letter+`]`,
	)

	// oddWord is for words in lower case.
	oddWord = anyOf(
		`[`+romance+`]{3}|^[`+romance+`]{2}$`,       // other scripts: àííà
		`[ìù].|è[aeikouy]|^è[^rv]|aè|iè$`,           // Czech and Slovene: nìmec, èerný, kolariè
		`ñ([^aeiouáéíóú]|$)|œ([ckmpw]|ni|$)|ê[bgk]`, // Polish: kamiñski, wiœniewski, dêbski
		`[ai]æ$|õ([^e]|$)|ûc?[sz]|ã[^eios]`,         // Croatian, Hungarian, Romanian: petroviæ, erdõs, szûcs, bãlan
		`[^aeiouáéí]š[^aeiouáéí]`,                   // Mac Roman: bjšrn
	)

	// Windows-1254 has ğ, ı and ş where Icelandic has ð, ý and þ.
	turkishOrIcelandic = regexp.MustCompile(`(?i)[ðýþ]`)
	icelandic          = regexp.MustCompile(`(?i)[áæíóøú]|[fgr]ð|guð|sson`)

	// harmless would be taken for odd.
	harmless = regexp.MustCompile(`\b[cdk]?m³|µ[gm]\b|\d[ªº]|\B‚[\w ]+‘|[ÄÅÆÖØÜäåæöøüß]{3,}`)
)

func isWestern(data []byte) bool { return firstForeign(data, !isIcelandic(data)) < 0 }

func isIcelandic(data []byte) bool { return icelandic.Match(fromWindows1252(data)) }

// firstForeign returns the offset of the first bytes that are hardly Windows-1252,
// or -1. Each byte is one character.
func firstForeign(data []byte, maybeTurkish bool) int {
	text := string(fromWindows1252(data))
	offset := 0
	for line := range strings.Lines(strings.ReplaceAll(text, "\r", "\n")) {
		length := utf8.RuneCountInString(line)
		if length < len(line) {
			line = harmless.ReplaceAllStringFunc(line, func(s string) string { return strings.Repeat(" ", utf8.RuneCountInString(s)) })
			if i := firstOdd(line, maybeTurkish); i >= 0 {
				return offset + utf8.RuneCountInString(line[:i])
			}
		}
		offset += length
	}
	return -1
}

func firstOdd(line string, maybeTurkish bool) int {
	if span := oddText.FindStringIndex(line); span != nil {
		return span[0]
	}
	for _, span := range word.FindAllStringIndex(line, -1) {
		w := strings.ToLower(line[span[0]:span[1]])
		spells := func(alphabet string) bool { return strings.Trim(w, "abcdefghijklmnopqrstuvwxyzšž"+alphabet) == "" }
		if !slices.ContainsFunc(alphabets, spells) || oddWord.MatchString(w) || maybeTurkish && turkishOrIcelandic.MatchString(w) {
			return span[0]
		}
	}
	return -1
}
