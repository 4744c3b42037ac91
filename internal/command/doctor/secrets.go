package doctor

import (
	"encoding/base64"
	"fmt"
	"strings"

	"teamsync/internal/base/english"
)

// minSecret is the fewest bytes that Standard Webhooks allows for a secret.
const minSecret = 24

// WebhookSecrets finds the secrets and the token that are unusable, or short enough
// to guess. It reports nothing else, and never a value.
func WebhookSecrets(secrets []string, token string) Report {
	const fix = "replace it with the output of 'teamsync secret --new', here and at the sender"
	var found []Finding
	measure := func(what string, size int) {
		if size < minSecret {
			message := fmt.Sprintf("%s has only %s, and under %d it may be guessed", what, english.Count(size, "byte"), minSecret)
			found = append(found, Finding{Severity: Warning, Message: message, Fix: fix})
		}
	}
	for i, secret := range secrets {
		what := fmt.Sprint("webhook secret ", i+1)
		if key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, "whsec_")); err != nil || len(key) == 0 {
			found = append(found, Finding{Severity: Error, Message: what + " is not whsec_ followed by base64", Fix: fix})
		} else {
			measure(what, len(key))
		}
	}
	if token != "" {
		measure("the webhook token", len(token))
	}
	return named("webhooks", found...)
}
