-- +goose Up

-- What tells how long a task has waited for a person. pauses is a JSON list of {from, to}.
ALTER TABLE tasks
    ADD follow_up_at timestamptz,
    ADD freed_at timestamptz,
    ADD freed_from text NOT NULL DEFAULT '',
    ADD suspended_at timestamptz,
    ADD pauses jsonb NOT NULL DEFAULT '[]';

UPDATE tasks t SET freed_at = d.at
FROM (SELECT task_id, max(at) AS at FROM decisions WHERE field = 'assignee' AND from_value <> '' AND to_value = '' GROUP BY 1) d
WHERE t.id = d.task_id AND t.assignee = '';
UPDATE tasks SET waiting = true WHERE suspended AND NOT waiting;

-- +goose StatementBegin
CREATE FUNCTION follow_wait() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF NEW.assignee = '' AND OLD.assignee <> '' THEN
        NEW.freed_at := now();
        NEW.freed_from := OLD.assignee;
        NEW.pauses := '[]';
    ELSIF NEW.assignee NOT IN ('', OLD.assignee) THEN
        NEW.left_to_team := false;
    END IF;
    IF NEW.suspended AND NOT OLD.suspended THEN
        NEW.suspended_at := now();
    ELSIF OLD.suspended AND NOT NEW.suspended THEN
        NEW.pauses := NEW.pauses || jsonb_build_object('from', OLD.suspended_at, 'to', now());
    END IF;
    IF OLD.follow_up_at > OLD.created_at AND NEW.follow_up_at IS DISTINCT FROM OLD.follow_up_at THEN
        NEW.pauses := NEW.pauses || jsonb_build_object('to', least(OLD.follow_up_at, now()));
    END IF;
    RETURN NEW;
END $$;

CREATE FUNCTION waited_from(t tasks) RETURNS timestamptz LANGUAGE sql STABLE AS $$
    WITH pause AS (
        SELECT * FROM jsonb_to_recordset(t.pauses) AS p("from" timestamptz, "to" timestamptz)
        UNION ALL SELECT t.suspended_at, now() WHERE t.suspended
    ), wait AS (
        SELECT greatest(coalesce(t.released_at, t.joined_at, t.created_at), t.follow_up_at, max("to")) AS start FROM pause WHERE "from" IS NULL
    )
    SELECT start + (SELECT coalesce(sum("to" - greatest("from", start)), '0') FROM pause WHERE "to" > start) FROM wait
$$;

CREATE OR REPLACE FUNCTION follow_stay() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE began timestamptz := OLD.released_at;
BEGIN
    IF OLD.assignee = '' AND OLD.claimed_at IS NULL AND (OLD.follow_up_at IS NOT NULL OR OLD.suspended OR OLD.pauses <> '[]') THEN
        began := waited_from(OLD);
    END IF;
    IF OLD.team <> '' AND NEW.team IS DISTINCT FROM OLD.team THEN
        INSERT INTO stays SELECT OLD.id, OLD.name, OLD.task_definition_key, OLD.process_definition_key, OLD.business_key,
            OLD.tenant_id, OLD.case_id, OLD.assignee, OLD.owner, OLD.team, OLD.priority, OLD.due_at, OLD.created_at,
            OLD.candidate_groups, OLD.candidate_users, OLD.joined_at, began, OLD.claimed_at, now(), TG_OP = 'DELETE'
        WHERE NOT EXISTS (SELECT FROM stays WHERE finished AND id = OLD.id); -- a late worker has put it back
    END IF;
    IF TG_OP = 'DELETE' THEN
        RETURN NULL;
    ELSIF OLD.team = '' AND OLD.joined_at IS NULL AND NEW.memory->'candidateTeams' ? NEW.team THEN
        -- Its first team is one that could have claimed it from the start.
        NEW.claimed_at := CASE WHEN OLD.assignee <> '' THEN (NEW.memory->'assignee'->>'byHand')::timestamptz END;
    ELSIF NEW.team <> OLD.team THEN
        NEW.joined_at := now();
        NEW.released_at := NULL;
        NEW.claimed_at := NULL;
    ELSIF NEW.assignee = '' THEN
        NEW.released_at := now();
    ELSE
        NEW.released_at := began;
        NEW.claimed_at := now();
    END IF;
    RETURN NEW;
END $$;
-- +goose StatementEnd

CREATE TRIGGER tasks_follow_wait BEFORE UPDATE ON tasks FOR EACH ROW
    WHEN (NEW.assignee <> OLD.assignee AND (NEW.assignee = '' OR OLD.left_to_team)
          OR NEW.suspended <> OLD.suspended OR NEW.follow_up_at IS DISTINCT FROM OLD.follow_up_at)
    EXECUTE FUNCTION follow_wait();

DROP TRIGGER tasks_restart_timer ON tasks;
CREATE TRIGGER tasks_restart_timer AFTER UPDATE ON tasks FOR EACH ROW
    WHEN (NEW.team <> '' AND (NEW.team, NEW.assignee = '', NEW.delegated, NEW.suspended, NEW.due_at, NEW.follow_up_at)
          IS DISTINCT FROM (OLD.team, OLD.assignee = '', OLD.delegated, OLD.suspended, OLD.due_at, OLD.follow_up_at))
    EXECUTE FUNCTION start_escalation_timer();

-- occasion is the due date or the wait that a step last came for. Whether an earlier step
-- moved its task is not known, so none of those moves it again.
ALTER TABLE escalations ADD occasion timestamptz, ADD moved boolean NOT NULL DEFAULT true;
UPDATE escalations e SET occasion = CASE WHEN step LIKE 'due %' THEN greatest(due_at, '2000-01-01 00:00Z') ELSE coalesce(freed_at, created_at) END
FROM tasks t WHERE t.id = e.task_id;

CREATE TABLE marks (
    name text PRIMARY KEY,
    at   timestamptz NOT NULL
);
INSERT INTO marks SELECT 'first start', now() WHERE EXISTS (SELECT FROM tasks) OR EXISTS (SELECT FROM finished_tasks);

-- +goose Down

DROP TABLE marks;
ALTER TABLE escalations DROP occasion, DROP moved;
DROP FUNCTION follow_wait, waited_from CASCADE;
DROP TRIGGER tasks_restart_timer ON tasks;
ALTER TABLE tasks DROP follow_up_at, DROP freed_at, DROP freed_from, DROP suspended_at, DROP pauses;
CREATE TRIGGER tasks_restart_timer AFTER UPDATE ON tasks FOR EACH ROW
    WHEN (NEW.team <> '' AND (NEW.team, NEW.assignee = '', NEW.delegated, NEW.due_at)
                IS DISTINCT FROM (OLD.team, OLD.assignee = '', OLD.delegated, OLD.due_at))
    EXECUTE FUNCTION start_escalation_timer();

-- +goose StatementBegin
CREATE OR REPLACE FUNCTION follow_stay() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF OLD.team <> '' AND NEW.team IS DISTINCT FROM OLD.team THEN
        INSERT INTO stays VALUES (OLD.id, OLD.name, OLD.task_definition_key, OLD.process_definition_key, OLD.business_key,
            OLD.tenant_id, OLD.case_id, OLD.assignee, OLD.owner, OLD.team, OLD.priority, OLD.due_at, OLD.created_at,
            OLD.candidate_groups, OLD.candidate_users, OLD.joined_at, OLD.released_at, OLD.claimed_at, now(), TG_OP = 'DELETE');
    END IF;
    IF TG_OP = 'DELETE' THEN
        RETURN NULL;
    ELSIF NEW.team <> OLD.team THEN
        NEW.joined_at := now();
        NEW.released_at := NULL;
        NEW.claimed_at := NULL;
    ELSIF NEW.assignee = '' THEN
        NEW.released_at := now();
    ELSE
        NEW.claimed_at := now();
    END IF;
    RETURN NEW;
END $$;
-- +goose StatementEnd
