-- +goose Up

-- An absence without a team is the person's own, and holds everywhere but in except_teams.
ALTER TABLE absences
    ALTER team_key DROP NOT NULL,
    ADD except_teams text[] NOT NULL DEFAULT '{}',
    ADD entered_at timestamptz,
    DROP CONSTRAINT absences_hand_over,
    ADD CONSTRAINT absences_hand_over CHECK (hand_over IN ('', 'cover', 'substitute', 'team'));

-- +goose StatementBegin
CREATE OR REPLACE FUNCTION drop_substitutes() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE absences a SET substitute = '' FROM gone WHERE a.team_key = gone.team_key AND folded(a.substitute) = folded(gone.username);
    UPDATE absences a SET substitute = '' FROM gone
    WHERE a.team_key IS NULL AND folded(a.substitute) = folded(gone.username) AND NOT EXISTS (
        SELECT FROM members fellow JOIN teams ON key = team_key WHERE folded(fellow.username) = folded(a.substitute)
           AND folded(a.username) = ANY(folded(leads || ARRAY(SELECT username FROM members WHERE team_key = key))));
    RETURN NULL;
END $$;

CREATE FUNCTION drop_former_leads() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE absences a SET substitute = ''
    WHERE team_key = NEW.key AND folded(substitute) = ANY(folded(OLD.leads)) AND folded(substitute) <> ALL(folded(NEW.leads))
      AND NOT EXISTS (SELECT FROM members WHERE team_key = NEW.key AND folded(username) = folded(a.substitute));
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER teams_drop_former_leads AFTER UPDATE ON teams FOR EACH ROW WHEN (NEW.leads <> OLD.leads) EXECUTE FUNCTION drop_former_leads();

CREATE TABLE accounts (
    username      text PRIMARY KEY,
    directory     text NOT NULL,
    id            text NOT NULL,
    missing_since timestamptz,
    gone          boolean NOT NULL DEFAULT false
);
CREATE INDEX accounts_gone ON accounts (username) WHERE gone;

ALTER TABLE tasks
    ADD covers text NOT NULL DEFAULT '',
    ADD chosen_at timestamptz,
    ADD left_to_team boolean NOT NULL DEFAULT false;

-- A task can now be shared out twice, and only a decision after this one tells that a share was written.
ALTER TABLE shares ADD after_decision bigint;

ALTER TABLE mail_news ADD absent text NOT NULL DEFAULT '';
ALTER TABLE changes ADD task_id text NOT NULL DEFAULT '';
ALTER TABLE deleted_teams ADD successor text NOT NULL DEFAULT '';

-- +goose Down

ALTER TABLE deleted_teams DROP successor;
ALTER TABLE changes DROP task_id;
ALTER TABLE mail_news DROP absent;
ALTER TABLE shares DROP after_decision;
ALTER TABLE tasks DROP covers, DROP chosen_at, DROP left_to_team;
DROP TABLE accounts;
DROP FUNCTION drop_former_leads CASCADE;
DELETE FROM absences WHERE team_key IS NULL;
ALTER TABLE absences ALTER team_key SET NOT NULL, DROP except_teams, DROP entered_at;
