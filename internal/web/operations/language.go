package operations

import (
	"context"

	"teamsync/internal/base/language"
	"teamsync/internal/base/phrase"
	"teamsync/store"
)

// Language returns the user's choice, or else browser, which may be empty. That is then remembered for their mail.
func (o *Operations) Language(ctx context.Context, user store.User, browser string) (language.Preference, error) {
	stored, err := language.ReadPreference(ctx, o.store.DB(), user.Username)
	if err != nil || stored.Chosen || stored.Code == browser {
		return stored, err
	}
	seen := language.Preference{Code: browser}
	return seen, language.Prefer(ctx, o.store.DB(), user.Username, seen)
}

// ChooseLanguage takes no permission. With an empty code, the user's browser decides again.
func (o *Operations) ChooseLanguage(ctx context.Context, user store.User, code string) error {
	return language.Prefer(ctx, o.store.DB(), user.Username, language.Preference{Code: code, Chosen: code != ""})
}

// Names checks no rights. It is for the people and teams in what the user has been let to see.
func (o *Operations) Names(ctx context.Context) language.Names {
	return language.StoredNames(ctx, o.store.DB())
}

// PhrasedDecision is a decision that can be worded in any language.
type PhrasedDecision struct {
	store.Decision

	Phrases []phrase.Phrase
}

// PhrasedDecisions is Decisions with their phrases. Those of earlier releases have them read from their English.
func (o *Operations) PhrasedDecisions(ctx context.Context, user store.User, id string) ([]PhrasedDecision, error) {
	decisions, err := o.Decisions(ctx, user, id)
	if err != nil {
		return nil, err
	}
	stored, err := o.phrasesByReason(ctx, id)
	phrased := make([]PhrasedDecision, len(decisions))
	for i, d := range decisions {
		phrased[i] = PhrasedDecision{d, stored[d.Reason]}
		if phrased[i].Phrases == nil {
			phrased[i].Phrases = phrase.Read(d.Reason)
		}
	}
	return phrased, err
}
