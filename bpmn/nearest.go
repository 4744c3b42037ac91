package bpmn

import (
	"strings"
	"unicode/utf8"
)

// nearest returns the choice that word most likely stands for, but for letter case or a typo, or "" if none is close.
func nearest(word string, choices []string) string {
	word = strings.ToLower(word)
	// Short words are all a typo away from each other: "hr" is not a slip for "pr".
	tolerance := min(utf8.RuneCountInString(word)/4, 2)
	for edits := range tolerance + 1 {
		for _, choice := range choices {
			if withinEdits(word, strings.ToLower(choice), edits) {
				return choice
			}
		}
	}
	return ""
}

// withinEdits reports whether so many insertions, deletions, substitutions or swaps of neighbours turn one text into the other.
func withinEdits(from, to string, edits int) bool {
	const longest = 512 // bytes; the work is quadratic, and no id or key is that long
	if from == to || max(len(from), len(to)) > longest {
		return from == to
	}
	a, b := []rune(from), []rune(to)
	if len(a) > len(b)+edits || len(b) > len(a)+edits {
		return false
	}
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range b {
			substitution := previous[j]
			if a[i] != b[j] {
				substitution++
			}
			row[j+1] = min(substitution, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)] <= edits
}
