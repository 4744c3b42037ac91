package camunda

import (
	"bytes"
	"context"
	"fmt"
	"unicode/utf8"
)

// File returns the file behind a definition, byte for byte. It needs the right
// to read the deployment only for a file that is not UTF-8, which Model garbles.
func (c *Client) File(ctx context.Context, definition Definition) ([]byte, error) {
	data, err := c.Model(ctx, definition.ID)
	if err != nil || !bytes.ContainsRune(data, utf8.RuneError) {
		return data, err
	}
	data, err = c.Resource(ctx, definition)
	if err != nil {
		return nil, fmt.Errorf("the model is not UTF-8, so reading it takes the right to read its deployment: %w", err)
	}
	return data, nil
}
