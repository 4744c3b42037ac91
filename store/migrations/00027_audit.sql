-- +goose Up

-- Edits are the audit trail, which is about cases and tasks too.
ALTER TABLE edits ADD tenant_id text NOT NULL DEFAULT '';

ALTER TABLE subscriptions ADD tenants text[];

-- When teamsync itself closed a case. For those that it has closed so far, that counts as now.
ALTER TABLE cases ADD ended_at timestamptz DEFAULT now();
ALTER TABLE cases ALTER ended_at DROP DEFAULT;

-- +goose Down

ALTER TABLE cases DROP ended_at;
ALTER TABLE subscriptions DROP tenants;
ALTER TABLE edits DROP tenant_id;
