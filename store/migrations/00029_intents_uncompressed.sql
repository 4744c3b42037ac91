-- +goose Up

-- An intent takes a task's row just past the size at which Postgres compresses it, for one moment.
ALTER TABLE tasks SET (toast_tuple_target = 4096);

-- +goose Down

ALTER TABLE tasks RESET (toast_tuple_target);
