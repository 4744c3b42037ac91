-- +goose Up

-- On cases itself, every assignment would pay for the trigram index again. That is built in db_migrate_indexes.go.
CREATE TABLE case_titles (
    id        text NOT NULL,
    tenant_id text NOT NULL,
    title     text NOT NULL,
    at        timestamptz NOT NULL,
    PRIMARY KEY (id, tenant_id)
) WITH (fillfactor = 90);

-- Triggers also see what the replicas of an older release delete.
-- +goose StatementBegin
CREATE FUNCTION drop_case_titles() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        TRUNCATE case_titles;
    ELSE
        DELETE FROM case_titles WHERE id = ANY(ARRAY(SELECT id FROM removed)) AND (id, tenant_id) IN (SELECT id, tenant_id FROM removed);
    END IF;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER cases_titles_deletes AFTER DELETE ON cases REFERENCING OLD TABLE AS removed EXECUTE FUNCTION drop_case_titles();
CREATE TRIGGER cases_titles_truncates AFTER TRUNCATE ON cases EXECUTE FUNCTION drop_case_titles();

-- +goose Down

DROP FUNCTION drop_case_titles CASCADE;
DROP TABLE case_titles;
