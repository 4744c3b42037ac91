package textfile

import "encoding/json"

// Optional is a JSON string that tells absent from null, which *string does not.
type Optional struct {
	// Value is nil if the field was absent, and "" if it was null.
	Value *string
}

// UnmarshalJSON implements json.Unmarshaler.
func (o *Optional) UnmarshalJSON(data []byte) error {
	o.Value = new("")
	return json.Unmarshal(data, o.Value)
}
