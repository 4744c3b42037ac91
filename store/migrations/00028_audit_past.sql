-- +goose Up

-- The assignments by hand that are still on record. This is a migration of its own, since it
-- reads whole tables, and must lock none meanwhile.
INSERT INTO edits (kind, key, tenant_id, at, actor, action, detail)
SELECT 'task', task_id, coalesce(t.tenant_id, f.tenant_id, ''), at, actor, field || '-set',
       format('from %s to %s%s', coalesce(nullif(from_value, ''), 'none'), coalesce(nullif(to_value, ''), 'none'),
              ', in case ' || nullif(coalesce(t.case_id, f.case_id), ''))
FROM decisions d LEFT JOIN tasks t ON t.id = task_id LEFT JOIN finished_tasks f ON f.id = task_id
WHERE outcome = 'manual' AND rule = '6' ORDER BY d.id;

INSERT INTO edits (kind, key, tenant_id, at, actor, action, detail)
SELECT 'case', case_id, tenant_id, at, actor, field || '-set', 'to ' || coalesce(nullif(value, ''), 'none')
FROM changes, LATERAL (VALUES ('assignee', assignee), ('team', team)) f(field, value)
WHERE source = 'api' AND value IS NOT NULL ORDER BY id, field;

-- +goose Down

DELETE FROM edits WHERE kind NOT IN ('team', 'case definition');
