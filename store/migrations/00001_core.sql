-- +goose Up

-- Throughout, the empty string is no value: no tenant, no assignee, no team.

CREATE TABLE teams (
    key   text PRIMARY KEY CONSTRAINT teams_key_shape CHECK (key ~ '^[a-z0-9_-]{1,255}$'),
    title text NOT NULL
);

CREATE TABLE members (
    team_key text NOT NULL CONSTRAINT members_team REFERENCES teams ON DELETE CASCADE,
    username text NOT NULL,
    PRIMARY KEY (team_key, username)
);
CREATE INDEX members_by_username ON members (username);

-- Tells a deleted team, which is cleared from tasks, from a value that never
-- was a team, which is left alone.
CREATE TABLE deleted_teams (
    key text PRIMARY KEY
);

CREATE TABLE case_definitions (
    key                     text PRIMARY KEY,
    can_have_assignee       boolean NOT NULL,
    auto_assign_tasks       boolean NOT NULL,
    candidate_teams_only    boolean NOT NULL,
    process_definition_keys text[] NOT NULL,
    CONSTRAINT case_definitions_flags CHECK (can_have_assignee OR NOT auto_assign_tasks)
);

-- What the configuration files last said, so that a restart applies only news.
CREATE TABLE applied_config (
    kind     text NOT NULL,
    key      text NOT NULL,
    checksum text NOT NULL,
    PRIMARY KEY (kind, key)
);

CREATE TABLE secrets (
    name  text PRIMARY KEY,
    value text NOT NULL
);

-- Assignee and team are the outcome of the case's changes, kept for lists.
CREATE TABLE cases (
    tenant_id      text NOT NULL,
    id             text NOT NULL,
    definition_key text NOT NULL,
    assignee       text NOT NULL DEFAULT '',
    team           text NOT NULL DEFAULT '',
    content        jsonb,
    content_at     timestamptz,
    changed_at     timestamptz,
    created_at     timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (id, tenant_id)
) WITH (fillfactor = 80);

-- Here NULL means "unchanged". A deletion outlives its case, so that a late
-- change does not bring the case back.
CREATE TABLE changes (
    id                   bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    tenant_id            text NOT NULL,
    case_id              text NOT NULL,
    at                   timestamptz NOT NULL,
    assignee             text,
    team                 text,
    previous_assignee    text,
    previous_team        text,
    deleted              boolean NOT NULL DEFAULT false,
    candidate_teams_only boolean NOT NULL DEFAULT false,
    source               text NOT NULL,
    actor                text NOT NULL DEFAULT ''
);
CREATE INDEX changes_by_case ON changes (case_id, tenant_id, at);

-- Changes whose tasks have not been queued yet.
CREATE TABLE pending_changes (
    change_id   bigint PRIMARY KEY,
    tenant_id   text NOT NULL,
    case_id     text NOT NULL,
    accepted_at timestamptz NOT NULL DEFAULT now()
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000);

-- Ids of the deliveries that were taken in, to ignore repeats.
CREATE TABLE receipts (
    id          text PRIMARY KEY,
    received_at timestamptz NOT NULL DEFAULT now()
);

-- The index of open tasks. Its times are on the engine's clock.
CREATE TABLE tasks (
    id                     text PRIMARY KEY,
    name                   text NOT NULL,
    task_definition_key    text NOT NULL,
    process_definition_id  text NOT NULL,
    process_definition_key text NOT NULL,
    process_instance_id    text NOT NULL,
    business_key           text NOT NULL,
    tenant_id              text NOT NULL,
    case_id                text NOT NULL,
    assignee               text NOT NULL,
    owner                  text NOT NULL,
    team                   text NOT NULL,
    priority               integer NOT NULL,
    due_at                 timestamptz,
    created_at             timestamptz NOT NULL,
    updated_at             timestamptz NOT NULL,
    suspended              boolean NOT NULL,
    delegated              boolean NOT NULL,
    candidate_groups       text[] NOT NULL,
    candidate_users        text[] NOT NULL,
    opted_out              boolean NOT NULL,
    managed                boolean NOT NULL,
    waiting                boolean NOT NULL,
    shareable              boolean NOT NULL,
    lineage                jsonb NOT NULL,
    memory                 jsonb NOT NULL,
    intent                 jsonb
) WITH (fillfactor = 70);
CREATE INDEX tasks_by_case ON tasks (case_id, tenant_id);
CREATE INDEX tasks_by_creation ON tasks (created_at, id);
CREATE INDEX tasks_waiting ON tasks (id) WHERE waiting;

-- Every business key from a task up to its root instance. Any of them may turn
-- out to be its case.
CREATE TABLE task_keys (
    task_id      text NOT NULL REFERENCES tasks ON DELETE CASCADE,
    tenant_id    text NOT NULL,
    business_key text NOT NULL,
    PRIMARY KEY (task_id, business_key)
);
CREATE INDEX task_keys_by_key ON task_keys (business_key);

-- A task that the engine stops showing may only be hidden from us. Its memory
-- is kept, so that a return does not look like a new task.
CREATE TABLE finished_tasks (
    id                  text PRIMARY KEY,
    name                text NOT NULL,
    task_definition_key text NOT NULL,
    tenant_id           text NOT NULL,
    case_id             text NOT NULL,
    assignee            text NOT NULL,
    memory              jsonb NOT NULL,
    intent              jsonb,
    finished_at         timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX finished_tasks_by_case ON finished_tasks (case_id, tenant_id);

-- Tasks to look at. A claim keeps two workers off one task.
CREATE TABLE queue (
    task_id        text PRIMARY KEY,
    priority       smallint NOT NULL,
    stale          boolean NOT NULL,
    backfill       boolean NOT NULL,
    change_id      bigint,
    expected_until timestamptz,
    queued_at      timestamptz NOT NULL DEFAULT now(),
    due_at         timestamptz NOT NULL DEFAULT now(),
    claim          text,
    again          boolean NOT NULL DEFAULT false,
    attempts       integer NOT NULL DEFAULT 0,
    error          text NOT NULL DEFAULT ''
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000);
CREATE INDEX queue_by_turn ON queue (priority, due_at);

CREATE TABLE decisions (
    id         bigint GENERATED ALWAYS AS IDENTITY,
    task_id    text NOT NULL,
    at         timestamptz NOT NULL DEFAULT now(),
    field      text NOT NULL,
    outcome    text NOT NULL,
    rule       text NOT NULL,
    from_value text NOT NULL,
    to_value   text NOT NULL,
    reason     text NOT NULL,
    actor      text NOT NULL,
    PRIMARY KEY (task_id, id)
);

-- +goose Down
DROP TABLE decisions, queue, finished_tasks, task_keys, tasks, receipts, pending_changes, changes, cases,
    secrets, applied_config, case_definitions, deleted_teams, members, teams;
