-- +goose Up

ALTER TABLE teams ADD distribution text NOT NULL DEFAULT ''
    CONSTRAINT teams_distribution CHECK (distribution IN ('', 'round-robin', 'least-loaded'));

-- NULL is no limit.
ALTER TABLE members ADD capacity integer CONSTRAINT members_capacity CHECK (capacity >= 0);

CREATE TABLE absences (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    team_key   text NOT NULL,
    username   text NOT NULL,
    starts_at  timestamptz NOT NULL,
    ends_at    timestamptz NOT NULL,
    substitute text NOT NULL,
    CONSTRAINT absences_member FOREIGN KEY (team_key, username) REFERENCES members ON DELETE CASCADE,
    CONSTRAINT absences_span CHECK (starts_at < ends_at)
);
CREATE INDEX absences_by_member ON absences (username, team_key);

-- Who was picked for a task. With no member, nobody was free, and barred has
-- those who could not have had the task anyway.
CREATE TABLE shares (
    task_id text PRIMARY KEY,
    team    text NOT NULL,
    member  text NOT NULL,
    seat    text NOT NULL,
    turn    bigint NOT NULL,
    at      timestamptz NOT NULL,
    instead text NOT NULL,
    reason  text NOT NULL,
    barred  text[] NOT NULL
);
CREATE INDEX shares_by_turn ON shares (team, seat, turn);

-- Tasks that name others in teamsync.notSameAs, or are named by them. Promised
-- is the person whom a worker is about to give the task.
CREATE TABLE four_eyes (
    task_id     text PRIMARY KEY,
    tenant_id   text NOT NULL,
    case_id     text NOT NULL,
    not_same_as text[] NOT NULL,
    promised    text NOT NULL DEFAULT '',
    promised_at timestamptz
);
CREATE INDEX four_eyes_by_case ON four_eyes (case_id);

CREATE INDEX tasks_shareable ON tasks (team, priority DESC, created_at, id) WHERE shareable;

-- +goose Down
DROP INDEX tasks_shareable;
DROP TABLE four_eyes, shares, absences;
ALTER TABLE members DROP capacity;
ALTER TABLE teams DROP distribution;
