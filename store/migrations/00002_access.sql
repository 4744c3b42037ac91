-- +goose Up

-- People whom the engine lists or who have signed in. A member or an assignee
-- need not be here.
CREATE TABLE users (
    username      text PRIMARY KEY,
    id            text NOT NULL,
    full_name     text NOT NULL,
    email         text NOT NULL,
    roles         text[] NOT NULL,
    -- What an identity provider said outranks what the engine says.
    from_provider boolean NOT NULL DEFAULT false,
    signed_in     boolean NOT NULL DEFAULT false
);

CREATE TABLE tokens (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    hash       bytea NOT NULL UNIQUE,
    username   text NOT NULL,
    roles      text[] NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    expires_at timestamptz
);

-- Who edited a team, its members or a case definition. Edits outlive these.
CREATE TABLE edits (
    id     bigint GENERATED ALWAYS AS IDENTITY,
    kind   text NOT NULL,
    key    text NOT NULL,
    at     timestamptz NOT NULL DEFAULT now(),
    actor  text NOT NULL,
    action text NOT NULL,
    detail text NOT NULL,
    PRIMARY KEY (kind, key, id)
);

-- For "mine" and "my teams". Each index on tasks slows re-syncs, so the other
-- lists scan. A query must say <> '' to use these.
CREATE INDEX tasks_by_team ON tasks (team) WHERE team <> '';
CREATE INDEX tasks_by_assignee ON tasks (assignee) WHERE assignee <> '';

-- +goose Down
DROP INDEX tasks_by_team, tasks_by_assignee;
DROP TABLE edits, tokens, users;
