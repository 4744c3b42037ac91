package textfile

import "encoding/json"

// Lenient is a JSON string that takes any other value, null too, for absent.
type Lenient struct {
	Value *string
}

// UnmarshalJSON implements json.Unmarshaler.
func (l *Lenient) UnmarshalJSON(data []byte) error {
	if data[0] != '"' {
		return nil
	}
	return json.Unmarshal(data, &l.Value)
}
