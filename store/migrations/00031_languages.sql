-- +goose Up

-- A decision's reason as codes and values, for wording it in any language.
ALTER TABLE decisions ADD COLUMN phrases jsonb;

CREATE TABLE languages (
    username text PRIMARY KEY,
    language text NOT NULL,
    chosen   boolean NOT NULL
);
CREATE INDEX languages_by_folded_name ON languages (lower(username));

-- +goose Down

DROP TABLE languages;
ALTER TABLE decisions DROP COLUMN phrases;
