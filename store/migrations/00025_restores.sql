-- +goose Up

-- These have no primary key. Without this, a publication for all tables makes every change of them fail.
ALTER TABLE case_counts REPLICA IDENTITY FULL;
ALTER TABLE case_ids REPLICA IDENTITY FULL;
ALTER TABLE stays REPLICA IDENTITY FULL;

CREATE TABLE pulse (
    only_row   boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    beat       bigint NOT NULL DEFAULT 0,
    written_by bigint,
    last_write jsonb
);

CREATE TABLE restores (
    noticed_at timestamptz PRIMARY KEY,
    loss       text NOT NULL CHECK (loss IN ('database', 'everything', 'engine')),
    backup_at  timestamptz,
    caught_up  boolean NOT NULL
);

CREATE TABLE restored_tasks (
    task_id     text PRIMARY KEY,
    noticed_at  timestamptz NOT NULL,
    updated_at  timestamptz NOT NULL,
    assignee_at timestamptz,
    team_at     timestamptz,
    returned_to text NOT NULL
);

-- +goose Down

DROP TABLE pulse, restores, restored_tasks;
ALTER TABLE stays REPLICA IDENTITY DEFAULT;
ALTER TABLE case_ids REPLICA IDENTITY DEFAULT;
ALTER TABLE case_counts REPLICA IDENTITY DEFAULT;
