-- +goose Up

-- The intents of a hand-over's writes, by task id, until it is done.
ALTER TABLE absences ADD intents jsonb;

-- These were turned on for the first team with steps, which altered the table while it was in use.
ALTER TABLE tasks ENABLE TRIGGER tasks_start_timer, ENABLE TRIGGER tasks_restart_timer;

-- Once this has committed, no change of a task goes by the teams' steps as they were before.
CREATE OR REPLACE FUNCTION watch_tasks() RETURNS void LANGUAGE sql SET lock_timeout = '2s' AS
    $$SELECT pg_advisory_xact_lock('tasks'::regclass::bigint)$$;

-- +goose Down

-- The triggers stay on, so the function needs no way to turn them on.
ALTER TABLE absences DROP intents;
