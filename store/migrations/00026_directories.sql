-- +goose Up

-- What a leaver had in the team, in case they come back.
ALTER TABLE leavers ADD capacity integer, ADD absences jsonb, ADD stood_in bigint[];

-- Which of the two the user's last token had, and the engine's directory therefore has no say in.
ALTER TABLE users ADD token_has_name boolean NOT NULL DEFAULT true, ADD token_has_email boolean NOT NULL DEFAULT true;
UPDATE users SET token_has_name = full_name <> '', token_has_email = email <> '' WHERE from_provider;

CREATE TABLE mail_drops (
    username text PRIMARY KEY,
    reason   text NOT NULL,
    at       timestamptz NOT NULL DEFAULT now()
);

-- +goose Down

DROP TABLE mail_drops;
ALTER TABLE users DROP token_has_name, DROP token_has_email;
ALTER TABLE leavers DROP capacity, DROP absences, DROP stood_in;
