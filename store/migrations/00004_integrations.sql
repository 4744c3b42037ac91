-- +goose Up

-- An event from before this time does not bring the team back.
ALTER TABLE deleted_teams ADD COLUMN deleted_at timestamptz NOT NULL DEFAULT now();

-- Who wants outgoing webhooks. Every process that records a change reads this,
-- whatever its own flags say. URLs and secrets are not kept here.
CREATE TABLE subscriptions (
    endpoint text PRIMARY KEY,
    types    text[] NOT NULL
);

-- Each team as the mirror last saw to it. A row outlives its team until the
-- group is gone too.
CREATE TABLE mirrored_teams (
    key             text PRIMARY KEY,
    title           text NOT NULL,
    members         text[] NOT NULL,
    owned           boolean NOT NULL,
    unknown_members text[] NOT NULL,
    problem         text NOT NULL
);

-- How the mirror's last pass went.
CREATE TABLE mirror (
    only_row       boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    checked_at     timestamptz NOT NULL,
    problem        text NOT NULL,
    filter_id      text NOT NULL,
    filter_problem text NOT NULL
);

-- +goose Down
DROP TABLE mirror, mirrored_teams, subscriptions;
ALTER TABLE deleted_teams DROP COLUMN deleted_at;
