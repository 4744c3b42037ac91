-- +goose Up

-- Who is signed in to the console. The cookie's value is stored only as a hash.
CREATE TABLE sessions (
    hash       bytea PRIMARY KEY,
    username   text NOT NULL,
    expires_at timestamptz NOT NULL
);

-- +goose Down
DROP TABLE sessions;
