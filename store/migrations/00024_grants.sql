-- +goose Up

CREATE TABLE grants (
    task_id   text NOT NULL,
    group_id  text NOT NULL,
    had       text[] NOT NULL,
    confirmed boolean NOT NULL DEFAULT false,
    PRIMARY KEY (task_id, group_id)
);

-- +goose Down

DROP TABLE grants;
