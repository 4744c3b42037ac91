-- Today's whole schema, for reading. The migrations in store/migrations make it, and a test in
-- store fails when this file differs from what they make. Tables come first, then functions.
--
-- Each table has one package that owns it, and names any other that may write it: "make lint"
-- holds the code to that. Throughout, the empty string is no value: no tenant, no assignee, no team.
-- Package person, which erases people, may write any table that names them.
-- A table without a primary key has REPLICA IDENTITY FULL, so that it can be published.
-- River's tables, which hold mail and outgoing webhooks, are its own and are not shown.

-- Owner: store. Also written by operations, directory.
-- When somebody is away, and how far the hand-over of their tasks has come. One without a team is personal.
CREATE TABLE absences (
    id bigint NOT NULL GENERATED ALWAYS AS IDENTITY,
    team_key text,
    username text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    substitute text NOT NULL,
    hand_over text NOT NULL DEFAULT ''::text,
    entered_by jsonb,
    hand_over_began_at timestamp with time zone,
    tasks_left text[],
    intents jsonb,
    except_teams text[] NOT NULL DEFAULT '{}'::text[],
    entered_at timestamp with time zone,
    PRIMARY KEY (id),
    FOREIGN KEY (team_key, username) REFERENCES members(team_key, username) ON DELETE CASCADE,
    CHECK (hand_over = ANY (ARRAY[''::text, 'cover'::text, 'substitute'::text, 'team'::text])),
    CHECK (starts_at < ends_at)
);
CREATE INDEX absences_by_member ON absences (username, team_key);
CREATE INDEX absences_to_hand_over ON absences (starts_at) WHERE hand_over <> ''::text AND tasks_left IS DISTINCT FROM '{}'::text[];

-- Owner: accounts.
-- Everybody whom the directory has ever listed, and whether their account is gone. That of a pseudonym always is.
CREATE TABLE accounts (
    username text NOT NULL,
    directory text NOT NULL,
    id text NOT NULL,
    missing_since timestamp with time zone,
    gone boolean NOT NULL DEFAULT false,
    PRIMARY KEY (username)
);
CREATE INDEX accounts_gone ON accounts (username) WHERE gone;

-- Owner: store. Also written by access.
-- A checksum of what the configuration folder last said, so that a restart applies and records only news.
CREATE TABLE applied_config (
    kind text NOT NULL,
    key text NOT NULL,
    checksum text NOT NULL,
    PRIMARY KEY (kind, key)
);

-- Owner: store.
-- Capacities of people whom the directory has yet to bring into the team.
CREATE TABLE awaited_capacities (
    team_key text NOT NULL,
    username text NOT NULL,
    capacity integer NOT NULL,
    PRIMARY KEY (team_key, username),
    FOREIGN KEY (team_key) REFERENCES teams(key) ON DELETE CASCADE
);

-- Owner: store.
-- How many cases there are of each kind. Triggers keep it, and only the sum of a kind's rows means anything.
CREATE TABLE case_counts (
    tenant_id text NOT NULL,
    definition_key text NOT NULL,
    document_name text NOT NULL,
    closed boolean NOT NULL,
    cases bigint NOT NULL
) WITH (fillfactor=50);
CREATE INDEX case_counts_by_kind ON case_counts (definition_key, tenant_id);

-- Owner: store. Also written by doctor.
-- Each kind of case, with its flags.
CREATE TABLE case_definitions (
    key text NOT NULL,
    can_have_assignee boolean NOT NULL,
    auto_assign_tasks boolean NOT NULL,
    candidate_teams_only boolean NOT NULL,
    process_definition_keys text[] NOT NULL,
    candidates_only boolean NOT NULL DEFAULT false,
    case_id text NOT NULL DEFAULT ''::text,
    claim_takes_case boolean NOT NULL DEFAULT false,
    PRIMARY KEY (key),
    CHECK (can_have_assignee OR NOT auto_assign_tasks)
);

-- Owner: store.
-- A copy of the cases' ids for searches, kept by triggers.
CREATE TABLE case_ids (
    id text NOT NULL,
    tenant_id text NOT NULL
);
CREATE INDEX case_ids_by_id ON case_ids (id);
-- Only where the extension pg_trgm is to be had.
CREATE INDEX case_ids_by_part ON case_ids USING gin (lower(id) gin_trgm_ops) WITH (gin_pending_list_limit='512');

-- Owner: store.
-- The newest title of each case that has had one, with the time of its event. An import's time is -infinity.
CREATE TABLE case_titles (
    id text NOT NULL,
    tenant_id text NOT NULL,
    title text NOT NULL,
    at timestamp with time zone NOT NULL,
    PRIMARY KEY (id, tenant_id)
) WITH (fillfactor=90);
-- Only where the extension pg_trgm is to be had.
CREATE INDEX case_titles_by_part ON case_titles USING gin (lower(title) gin_trgm_ops) WITH (gin_pending_list_limit='512');

-- Owner: store. Also written by closing, doctor, expiry.
-- Each case, with the outcome of its changes. Closing keeps the witness of those that teamsync opened.
CREATE TABLE cases (
    tenant_id text NOT NULL,
    id text NOT NULL,
    definition_key text NOT NULL,
    assignee text NOT NULL DEFAULT ''::text,
    team text NOT NULL DEFAULT ''::text,
    content jsonb,
    content_at timestamp with time zone,
    changed_at timestamp with time zone,
    created_at timestamp with time zone NOT NULL DEFAULT now(),
    document_name text NOT NULL DEFAULT ''::text,
    closed boolean NOT NULL DEFAULT false,
    closed_at timestamp with time zone,
    opened_by text,
    opener text NOT NULL DEFAULT ''::text,
    witness text,
    ended_at timestamp with time zone,
    PRIMARY KEY (id, tenant_id)
) WITH (fillfactor=80);
CREATE INDEX cases_by_assignee ON cases (lower(assignee), closed, assignee) WHERE assignee <> ''::text;
CREATE INDEX cases_by_creation ON cases (created_at, id) WHERE created_at > '-infinity'::timestamp with time zone;
CREATE INDEX cases_by_team ON cases (team, closed);
CREATE INDEX cases_by_tenant ON cases (tenant_id) WHERE tenant_id <> ''::text;
CREATE INDEX cases_of_unknown_origin ON cases (id) WHERE opened_by IS NULL;
CREATE INDEX cases_watched ON cases (closed, witness) WHERE opened_by <> ''::text AND closed_at IS NULL;
-- Takes deleted cases out of case_ids and case_counts.
CREATE TRIGGER cases_follow_deletes AFTER DELETE ON cases REFERENCING OLD TABLE AS removed FOR EACH STATEMENT EXECUTE FUNCTION follow_cases();
-- Puts new cases in case_ids and case_counts.
CREATE TRIGGER cases_follow_inserts AFTER INSERT ON cases REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION follow_cases();
-- Empties case_ids and case_counts with the table.
CREATE TRIGGER cases_follow_truncates AFTER TRUNCATE ON cases FOR EACH STATEMENT EXECUTE FUNCTION follow_cases();
-- Moves a case in case_counts when its kind changes, or it closes or reopens.
CREATE TRIGGER cases_follow_updates AFTER UPDATE ON cases REFERENCING OLD TABLE AS removed NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION follow_cases();
-- Takes deleted cases out of case_titles.
CREATE TRIGGER cases_titles_deletes AFTER DELETE ON cases REFERENCING OLD TABLE AS removed FOR EACH STATEMENT EXECUTE FUNCTION drop_case_titles();
-- Empties case_titles with the table.
CREATE TRIGGER cases_titles_truncates AFTER TRUNCATE ON cases FOR EACH STATEMENT EXECUTE FUNCTION drop_case_titles();

-- Owner: store. Also written by doctor, expiry.
-- What each event set. Here NULL means unchanged. A forgotten case leaves one deletion, with the source 'forgotten'.
CREATE TABLE changes (
    id bigint NOT NULL GENERATED ALWAYS AS IDENTITY,
    tenant_id text NOT NULL,
    case_id text NOT NULL,
    at timestamp with time zone NOT NULL,
    assignee text,
    team text,
    previous_assignee text,
    previous_team text,
    deleted boolean NOT NULL DEFAULT false,
    candidate_teams_only boolean NOT NULL DEFAULT false,
    source text NOT NULL,
    actor text NOT NULL DEFAULT ''::text,
    imported_at timestamp with time zone,
    restated boolean NOT NULL DEFAULT false,
    task_id text NOT NULL DEFAULT ''::text,
    PRIMARY KEY (id)
);
CREATE INDEX changes_by_case ON changes (case_id, tenant_id, at);
CREATE UNIQUE INDEX changes_imported ON changes (case_id, tenant_id) WHERE source = 'import'::text;

-- Owner: store. Also written by taskindex.
-- Why each task has what it has.
CREATE TABLE decisions (
    id bigint NOT NULL GENERATED ALWAYS AS IDENTITY,
    task_id text NOT NULL,
    at timestamp with time zone NOT NULL DEFAULT now(),
    field text NOT NULL,
    outcome text NOT NULL,
    rule text NOT NULL,
    from_value text NOT NULL,
    to_value text NOT NULL,
    reason text NOT NULL,
    actor text NOT NULL,
    phrases jsonb,
    PRIMARY KEY (task_id, id)
);
CREATE INDEX decisions_barred ON decisions (task_id) WHERE rule = 'barred'::text;

-- Owner: store.
-- Tells a deleted team, which is cleared from tasks or replaced by its successor, from a value that never was a team.
CREATE TABLE deleted_teams (
    key text NOT NULL,
    deleted_at timestamp with time zone NOT NULL DEFAULT now(),
    successor text NOT NULL DEFAULT ''::text,
    PRIMARY KEY (key)
);

-- Owner: audit. Also written by store, directory.
-- The audit trail: who changed what. The key is the subject's.
CREATE TABLE edits (
    id bigint NOT NULL GENERATED ALWAYS AS IDENTITY,
    kind text NOT NULL,
    key text NOT NULL,
    at timestamp with time zone NOT NULL DEFAULT now(),
    actor text NOT NULL,
    action text NOT NULL,
    detail text NOT NULL,
    tenant_id text NOT NULL DEFAULT ''::text,
    PRIMARY KEY (kind, key, id)
);
CREATE INDEX edits_by_actor ON edits (lower(actor), at, id) WHERE actor <> ''::text;
CREATE INDEX edits_by_time ON edits (at, id);

-- Owner: escalation.
-- Teams whose steps have changed, and whose tasks after this id have yet to get a new timer.
CREATE TABLE escalation_backlogs (
    team text NOT NULL,
    after text NOT NULL DEFAULT ''::text,
    PRIMARY KEY (team),
    FOREIGN KEY (team) REFERENCES teams(key) ON DELETE CASCADE
);

-- Owner: escalation.
-- When to look for a task's next step, and the intent of the one that is being taken.
CREATE TABLE escalation_timers (
    task_id text NOT NULL,
    at timestamp with time zone NOT NULL DEFAULT clock_timestamp(),
    refusals integer NOT NULL DEFAULT 0,
    intent jsonb,
    PRIMARY KEY (task_id)
) WITH (autovacuum_vacuum_scale_factor=0.02);
CREATE INDEX escalation_timers_by_time ON escalation_timers (at);

-- Owner: escalation.
-- The steps that have happened, each with the due date or the wait that it last came for.
CREATE TABLE escalations (
    task_id text NOT NULL,
    team text NOT NULL,
    step text NOT NULL,
    occasion timestamp with time zone,
    moved boolean NOT NULL DEFAULT true,
    PRIMARY KEY (task_id, team, step)
);

-- Owner: loop.
-- Work that keeps failing on some replica.
CREATE TABLE failures (
    work text NOT NULL,
    reason text NOT NULL,
    vital boolean NOT NULL,
    task_ids text[] NOT NULL,
    stuck boolean NOT NULL,
    since timestamp with time zone NOT NULL DEFAULT now(),
    at timestamp with time zone NOT NULL DEFAULT now(),
    PRIMARY KEY (work)
);

-- Owner: store. Also written by taskindex.
-- What is remembered of tasks that the engine no longer shows.
CREATE TABLE finished_tasks (
    id text NOT NULL,
    name text NOT NULL,
    task_definition_key text NOT NULL,
    tenant_id text NOT NULL,
    case_id text NOT NULL,
    assignee text NOT NULL,
    memory jsonb NOT NULL,
    intent jsonb,
    finished_at timestamp with time zone NOT NULL DEFAULT now(),
    PRIMARY KEY (id)
);
CREATE INDEX finished_tasks_by_case ON finished_tasks (case_id, tenant_id);

-- Owner: store.
-- Tasks that name others in teamsync.notSameAs, or are named by them.
CREATE TABLE four_eyes (
    task_id text NOT NULL,
    tenant_id text NOT NULL,
    case_id text NOT NULL,
    not_same_as text[] NOT NULL,
    promised text NOT NULL DEFAULT ''::text,
    promised_at timestamp with time zone,
    PRIMARY KEY (task_id)
);
CREATE INDEX four_eyes_by_case ON four_eyes (case_id);

-- Owner: grants. Also written by restore.
-- The groups that --grant-teams has given rights on a task, and the permissions that they had before.
CREATE TABLE grants (
    task_id text NOT NULL,
    group_id text NOT NULL,
    had text[] NOT NULL,
    confirmed boolean NOT NULL DEFAULT false,
    PRIMARY KEY (task_id, group_id)
);

-- Owner: language.
-- A person's language: the one that they chose, or else their browser's.
CREATE TABLE languages (
    username text NOT NULL,
    language text NOT NULL,
    chosen boolean NOT NULL,
    PRIMARY KEY (username)
);
CREATE INDEX languages_by_folded_name ON languages (lower(username));

-- Owner: directory. Also written by store.
-- People whom the directory has taken out of a team, with what they get back if they return. The store prunes them.
CREATE TABLE leavers (
    team_key text NOT NULL,
    username text NOT NULL,
    left_at timestamp with time zone NOT NULL DEFAULT now(),
    capacity integer,
    absences jsonb,
    stood_in bigint[],
    PRIMARY KEY (team_key, username),
    FOREIGN KEY (team_key) REFERENCES teams(key) ON DELETE CASCADE
);

-- Owner: mail.
-- Whose last mail was given up, and why.
CREATE TABLE mail_drops (
    username text NOT NULL,
    reason text NOT NULL,
    at timestamp with time zone NOT NULL DEFAULT now(),
    PRIMARY KEY (username)
);

-- Owner: mail.
-- What people have yet to be told.
CREATE TABLE mail_news (
    id bigint NOT NULL GENERATED ALWAYS AS IDENTITY,
    username text NOT NULL,
    task_id text NOT NULL,
    kind text NOT NULL,
    reason text NOT NULL,
    team text NOT NULL,
    at timestamp with time zone NOT NULL DEFAULT now(),
    job_id bigint,
    absent text NOT NULL DEFAULT ''::text,
    PRIMARY KEY (id)
);
CREATE INDEX mail_news_by_username ON mail_news (username);

-- Owner: mail.
-- Who wants no mail.
CREATE TABLE mail_opt_outs (
    username text NOT NULL,
    PRIMARY KEY (username)
);

-- Owner: mail.
-- Mail is on while this has its row.
CREATE TABLE mail_settings (
    only_row boolean NOT NULL DEFAULT true,
    kinds text[] NOT NULL,
    gather interval NOT NULL,
    problem text NOT NULL DEFAULT ''::text,
    PRIMARY KEY (only_row),
    CHECK (only_row)
);

-- Owner: mark.
-- When some things last happened.
CREATE TABLE marks (
    name text NOT NULL,
    at timestamp with time zone NOT NULL,
    PRIMARY KEY (name)
);

-- Owner: store. Also written by directory.
-- A member is listed by name, comes from the directory's groups, or both.
CREATE TABLE members (
    team_key text NOT NULL,
    username text NOT NULL,
    capacity integer,
    listed boolean NOT NULL DEFAULT true,
    from_groups text[] NOT NULL DEFAULT '{}'::text[],
    PRIMARY KEY (team_key, username),
    FOREIGN KEY (team_key) REFERENCES teams(key) ON DELETE CASCADE,
    CHECK (capacity >= 0)
);
CREATE INDEX members_by_folded_name ON members (lower(username));
CREATE INDEX members_by_username ON members (username);
-- Whoever leaves a team is nobody's substitute there any more.
CREATE TRIGGER members_drop_substitutes AFTER DELETE ON members REFERENCING OLD TABLE AS gone FOR EACH STATEMENT EXECUTE FUNCTION drop_substitutes();
-- Gives a new member the capacity that has been waiting for them.
CREATE TRIGGER take_awaited_capacity BEFORE INSERT ON members FOR EACH ROW EXECUTE FUNCTION take_awaited_capacity();

-- Owner: store.
-- How the mirror's last pass went.
CREATE TABLE mirror (
    only_row boolean NOT NULL DEFAULT true,
    checked_at timestamp with time zone NOT NULL,
    problem text NOT NULL,
    filter_id text NOT NULL,
    filter_problem text NOT NULL,
    PRIMARY KEY (only_row),
    CHECK (only_row)
);

-- Owner: store.
-- Each team as the mirror last saw to it.
CREATE TABLE mirrored_teams (
    key text NOT NULL,
    title text NOT NULL,
    members text[] NOT NULL,
    owned boolean NOT NULL,
    unknown_members text[] NOT NULL,
    problem text NOT NULL,
    PRIMARY KEY (key)
);

-- Owner: store. Also written by doctor.
-- Changes whose tasks have not been queued yet.
CREATE TABLE pending_changes (
    change_id bigint NOT NULL,
    tenant_id text NOT NULL,
    case_id text NOT NULL,
    accepted_at timestamp with time zone NOT NULL DEFAULT now(),
    PRIMARY KEY (change_id)
) WITH (autovacuum_vacuum_scale_factor=0, autovacuum_vacuum_threshold=1000);

-- Owner: restore.
-- What tells of a restore: a number that only grows, the transaction that wrote the row, and the last write to the engine.
CREATE TABLE pulse (
    only_row boolean NOT NULL DEFAULT true,
    beat bigint NOT NULL DEFAULT 0,
    written_by bigint,
    last_write jsonb,
    PRIMARY KEY (only_row),
    CHECK (only_row)
);

-- Owner: store. Also written by taskindex.
-- Tasks to look at. The column claim holds the token of a lease.
CREATE TABLE queue (
    task_id text NOT NULL,
    priority smallint NOT NULL,
    stale boolean NOT NULL,
    backfill boolean NOT NULL,
    change_id bigint,
    expected_until timestamp with time zone,
    queued_at timestamp with time zone NOT NULL DEFAULT now(),
    due_at timestamp with time zone NOT NULL DEFAULT now(),
    claim text,
    again boolean NOT NULL DEFAULT false,
    attempts integer NOT NULL DEFAULT 0,
    error text NOT NULL DEFAULT ''::text,
    PRIMARY KEY (task_id)
) WITH (autovacuum_vacuum_scale_factor=0, autovacuum_vacuum_threshold=1000);
CREATE INDEX queue_by_turn ON queue (priority, due_at);

-- Owner: store.
-- The ids of deliveries that were taken in, to drop repeats.
CREATE TABLE receipts (
    id text NOT NULL,
    received_at timestamp with time zone NOT NULL DEFAULT now(),
    PRIMARY KEY (id)
);

-- Owner: operations.
-- The people and tasks that a request for the next task is busy with.
CREATE UNLOGGED TABLE reservations (
    name text NOT NULL,
    until timestamp with time zone NOT NULL,
    PRIMARY KEY (name)
);

-- Owner: restore.
-- When tasks were changed in a time that this database has lost, on the engine's clock.
CREATE TABLE restored_tasks (
    task_id text NOT NULL,
    noticed_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    assignee_at timestamp with time zone,
    team_at timestamp with time zone,
    returned_to text NOT NULL,
    PRIMARY KEY (task_id)
);

-- Owner: restore.
-- The restores that have been noticed, of this database or of the engine's.
CREATE TABLE restores (
    noticed_at timestamp with time zone NOT NULL,
    loss text NOT NULL,
    backup_at timestamp with time zone,
    caught_up boolean NOT NULL,
    PRIMARY KEY (noticed_at),
    CHECK (loss = ANY (ARRAY['database'::text, 'everything'::text, 'engine'::text]))
);

-- Owner: store.
-- The webhook secret that teamsync made itself.
CREATE TABLE secrets (
    name text NOT NULL,
    value text NOT NULL,
    PRIMARY KEY (name)
);

-- Owner: store. Also written by signin, restore.
-- Who is signed in to the console.
CREATE TABLE sessions (
    hash bytea NOT NULL,
    username text NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    PRIMARY KEY (hash)
);

-- Owner: store.
-- Who was picked for a task.
CREATE TABLE shares (
    task_id text NOT NULL,
    team text NOT NULL,
    member text NOT NULL,
    seat text NOT NULL,
    turn bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    instead text NOT NULL,
    reason text NOT NULL,
    barred text[] NOT NULL,
    after_decision bigint,
    PRIMARY KEY (task_id)
);
CREATE INDEX shares_by_turn ON shares (team, seat, turn);
CREATE INDEX shares_instead ON shares (task_id) WHERE member = ''::text AND instead <> ''::text;

-- Owner: store. Also written by history.
-- A task's time with one team, once that has ended. Triggers add them, and history those that teamsync did not see.
CREATE TABLE stays (
    id text,
    name text,
    task_definition_key text,
    process_definition_key text,
    business_key text,
    tenant_id text,
    case_id text,
    assignee text,
    owner text,
    team text,
    priority integer,
    due_at timestamp with time zone,
    created_at timestamp with time zone,
    candidate_groups text[],
    candidate_users text[],
    joined_at timestamp with time zone,
    released_at timestamp with time zone,
    claimed_at timestamp with time zone,
    left_at timestamp with time zone NOT NULL,
    finished boolean NOT NULL,
    source text NOT NULL DEFAULT ''::text
);
CREATE INDEX stays_by_team ON stays (team, left_at);
CREATE INDEX stays_finished ON stays (id) WHERE finished;

-- Owner: store.
-- Which endpoints want which outgoing webhooks.
CREATE TABLE subscriptions (
    endpoint text NOT NULL,
    types text[] NOT NULL,
    tenants text[],
    PRIMARY KEY (endpoint)
);

-- Owner: store.
-- Every business key from a task up to its root instance.
CREATE TABLE task_keys (
    task_id text NOT NULL,
    tenant_id text NOT NULL,
    business_key text NOT NULL,
    PRIMARY KEY (task_id, business_key),
    FOREIGN KEY (task_id) REFERENCES tasks(id) ON DELETE CASCADE
);
CREATE INDEX task_keys_by_key ON task_keys (business_key);

-- Owner: store. Also written by taskindex.
-- The index of open tasks. Its times are on the engine's clock.
CREATE TABLE tasks (
    id text NOT NULL,
    name text NOT NULL,
    task_definition_key text NOT NULL,
    process_definition_id text NOT NULL,
    process_definition_key text NOT NULL,
    process_instance_id text NOT NULL,
    business_key text NOT NULL,
    tenant_id text NOT NULL,
    case_id text NOT NULL,
    assignee text NOT NULL,
    owner text NOT NULL,
    team text NOT NULL,
    priority integer NOT NULL,
    due_at timestamp with time zone,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    suspended boolean NOT NULL,
    delegated boolean NOT NULL,
    candidate_groups text[] NOT NULL,
    candidate_users text[] NOT NULL,
    opted_out boolean NOT NULL,
    managed boolean NOT NULL,
    waiting boolean NOT NULL,
    shareable boolean NOT NULL,
    lineage jsonb NOT NULL,
    memory jsonb NOT NULL,
    intent jsonb,
    wake_at timestamp with time zone,
    joined_at timestamp with time zone,
    released_at timestamp with time zone,
    claimed_at timestamp with time zone,
    covers text NOT NULL DEFAULT ''::text,
    chosen_at timestamp with time zone,
    left_to_team boolean NOT NULL DEFAULT false,
    follow_up_at timestamp with time zone,
    freed_at timestamp with time zone,
    freed_from text NOT NULL DEFAULT ''::text,
    suspended_at timestamp with time zone,
    pauses jsonb NOT NULL DEFAULT '[]'::jsonb,
    PRIMARY KEY (id)
) WITH (fillfactor=70, toast_tuple_target=4096);
CREATE INDEX tasks_by_assignee ON tasks (assignee) WHERE assignee <> ''::text;
CREATE INDEX tasks_by_case ON tasks (case_id, tenant_id);
CREATE INDEX tasks_by_creation ON tasks (created_at, id);
-- Only with --ignore-username-case.
CREATE INDEX tasks_by_folded_assignee ON tasks (lower(assignee)) WHERE assignee <> ''::text;
CREATE INDEX tasks_by_team ON tasks (team) WHERE team <> ''::text;
CREATE INDEX tasks_by_tenant ON tasks (tenant_id) WHERE tenant_id <> ''::text;
CREATE INDEX tasks_by_wake_time ON tasks (wake_at) WHERE wake_at IS NOT NULL;
CREATE INDEX tasks_covered ON tasks (covers) WHERE covers <> ''::text;
CREATE INDEX tasks_shareable ON tasks (team, priority DESC, created_at, id) WHERE shareable;
CREATE INDEX tasks_waiting ON tasks (id) WHERE waiting;
-- Records the last stay of a task that has finished.
CREATE TRIGGER tasks_end_stay AFTER DELETE ON tasks FOR EACH ROW WHEN (old.team <> ''::text) EXECUTE FUNCTION follow_stay();
-- Records the stay of a task that changes its team, and notes when it is first claimed or given back.
CREATE TRIGGER tasks_follow_stay BEFORE UPDATE ON tasks FOR EACH ROW WHEN (new.team <> old.team OR old.team <> ''::text AND old.claimed_at IS NULL AND (new.assignee = ''::text) <> (old.assignee = ''::text)) EXECUTE FUNCTION follow_stay();
-- Notes when a task loses its person, and the times in which nobody could claim it.
CREATE TRIGGER tasks_follow_wait BEFORE UPDATE ON tasks FOR EACH ROW WHEN (new.assignee <> old.assignee AND (new.assignee = ''::text OR old.left_to_team) OR new.suspended <> old.suspended OR new.follow_up_at IS DISTINCT FROM old.follow_up_at) EXECUTE FUNCTION follow_wait();
-- Sets off a task's timer when what its steps depend on changes, if its team has steps.
CREATE TRIGGER tasks_restart_timer AFTER UPDATE ON tasks FOR EACH ROW WHEN (new.team <> ''::text AND (new.team IS DISTINCT FROM old.team OR (new.assignee = ''::text) IS DISTINCT FROM (old.assignee = ''::text) OR new.delegated IS DISTINCT FROM old.delegated OR new.suspended IS DISTINCT FROM old.suspended OR new.due_at IS DISTINCT FROM old.due_at OR new.follow_up_at IS DISTINCT FROM old.follow_up_at)) EXECUTE FUNCTION start_escalation_timer();
-- Sets off the timer of a new task, if its team has steps.
CREATE TRIGGER tasks_start_timer AFTER INSERT ON tasks FOR EACH ROW WHEN (new.team <> ''::text) EXECUTE FUNCTION start_escalation_timer();

-- Owner: store. Also written by directory.
-- Each team. The directory notes here how its last reading went.
CREATE TABLE teams (
    key text NOT NULL,
    title text NOT NULL,
    distribution text NOT NULL DEFAULT ''::text,
    members_from text[] NOT NULL DEFAULT '{}'::text[],
    directory_read_at timestamp with time zone,
    directory_problem text NOT NULL DEFAULT ''::text,
    groups text[] NOT NULL DEFAULT '{}'::text[],
    leads text[] NOT NULL DEFAULT '{}'::text[],
    calendar jsonb,
    escalations jsonb NOT NULL DEFAULT '[]'::jsonb,
    PRIMARY KEY (key),
    CHECK (distribution = ANY (ARRAY[''::text, 'round-robin'::text, 'least-loaded'::text])),
    CHECK (key ~ '^[A-Za-z0-9_.-]{1,255}$'::text AND key ~ '[^.]'::text)
);
CREATE UNIQUE INDEX teams_by_folded_key ON teams (lower(key COLLATE "C"));
-- A former lead who is no member is nobody's substitute in the team any more.
CREATE TRIGGER teams_drop_former_leads AFTER UPDATE ON teams FOR EACH ROW WHEN (new.leads <> old.leads) EXECUTE FUNCTION drop_former_leads();
-- Has all of a team's tasks looked at again when its steps or its calendar change.
CREATE TRIGGER teams_start_backlog AFTER INSERT OR UPDATE ON teams FOR EACH ROW WHEN (new.escalations <> '[]'::jsonb) EXECUTE FUNCTION start_escalation_backlog();

-- Owner: store.
-- The migrations that have run.
CREATE TABLE teamsync_migrations (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone NOT NULL DEFAULT now(),
    PRIMARY KEY (id)
);

-- Owner: access.
-- What the engine last said about each tenant's members.
CREATE TABLE tenants (
    id text NOT NULL,
    members text[],
    hidden boolean NOT NULL,
    read_at timestamp with time zone NOT NULL,
    PRIMARY KEY (id)
);

-- Owner: store.
-- API tokens, by their hash.
CREATE TABLE tokens (
    id bigint NOT NULL GENERATED ALWAYS AS IDENTITY,
    hash bytea NOT NULL,
    username text NOT NULL,
    roles text[] NOT NULL,
    created_at timestamp with time zone NOT NULL DEFAULT now(),
    expires_at timestamp with time zone,
    tenants text[],
    UNIQUE (hash),
    PRIMARY KEY (id)
);

-- Owner: store. Also written by directory, accounts.
-- The user list.
CREATE TABLE users (
    username text NOT NULL,
    id text NOT NULL,
    full_name text NOT NULL,
    email text NOT NULL,
    roles text[] NOT NULL,
    from_provider boolean NOT NULL DEFAULT false,
    signed_in boolean NOT NULL DEFAULT false,
    tenants text[],
    token_roles text[],
    token_has_name boolean NOT NULL DEFAULT true,
    token_has_email boolean NOT NULL DEFAULT true,
    PRIMARY KEY (username)
);
CREATE INDEX users_by_folded_name ON users (lower(username));

CREATE OR REPLACE FUNCTION add_case_count(tenant text, definition text, document text, is_closed boolean, more bigint)
 RETURNS void
 LANGUAGE plpgsql
AS $function$
BEGIN
    UPDATE case_counts SET cases = cases + more WHERE ctid = (
        SELECT ctid FROM case_counts
        WHERE (tenant_id, definition_key, document_name, closed) = (tenant, definition, document, is_closed)
        LIMIT 1 FOR UPDATE SKIP LOCKED);
    IF NOT FOUND THEN
        INSERT INTO case_counts VALUES (tenant, definition, document, is_closed, more);
    END IF;
END $function$;

CREATE OR REPLACE FUNCTION drop_case_titles()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        TRUNCATE case_titles;
    ELSE
        DELETE FROM case_titles WHERE id = ANY(ARRAY(SELECT id FROM removed)) AND (id, tenant_id) IN (SELECT id, tenant_id FROM removed);
    END IF;
    RETURN NULL;
END $function$;

CREATE OR REPLACE FUNCTION drop_former_leads()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$
BEGIN
    UPDATE absences a SET substitute = ''
    WHERE team_key = NEW.key AND folded(substitute) = ANY(folded(OLD.leads)) AND folded(substitute) <> ALL(folded(NEW.leads))
      AND NOT EXISTS (SELECT FROM members WHERE team_key = NEW.key AND folded(username) = folded(a.substitute));
    RETURN NULL;
END $function$;

CREATE OR REPLACE FUNCTION drop_substitutes()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$
BEGIN
    UPDATE absences a SET substitute = '' FROM gone WHERE a.team_key = gone.team_key AND folded(a.substitute) = folded(gone.username);
    UPDATE absences a SET substitute = '' FROM gone
    WHERE a.team_key IS NULL AND folded(a.substitute) = folded(gone.username) AND NOT EXISTS (
        SELECT FROM members fellow JOIN teams ON key = team_key WHERE folded(fellow.username) = folded(a.substitute)
           AND folded(a.username) = ANY(folded(leads || ARRAY(SELECT username FROM members WHERE team_key = key))));
    RETURN NULL;
END $function$;

CREATE OR REPLACE FUNCTION folded(text)
 RETURNS text
 LANGUAGE sql
 STABLE PARALLEL SAFE
AS $function$SELECT CASE WHEN ignoring_case() THEN lower($1) ELSE $1 END$function$;

CREATE OR REPLACE FUNCTION folded(text[])
 RETURNS text[]
 LANGUAGE sql
 STABLE PARALLEL SAFE
AS $function$SELECT CASE WHEN ignoring_case() THEN lower($1::text)::text[] ELSE $1 END$function$;

CREATE OR REPLACE FUNCTION follow_cases()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$
BEGIN
    CASE TG_OP
    WHEN 'INSERT' THEN
        INSERT INTO case_ids SELECT id, tenant_id FROM added;
        PERFORM add_case_count(tenant_id, definition_key, document_name, closed, count(*))
        FROM added GROUP BY tenant_id, definition_key, document_name, closed;
    WHEN 'DELETE' THEN
        DELETE FROM case_ids WHERE id = ANY(ARRAY(SELECT id FROM removed)) AND (id, tenant_id) IN (SELECT id, tenant_id FROM removed);
        PERFORM add_case_count(tenant_id, definition_key, document_name, closed, -count(*))
        FROM removed GROUP BY tenant_id, definition_key, document_name, closed;
    WHEN 'UPDATE' THEN
        PERFORM add_case_count(tenant_id, definition_key, document_name, closed, sum(n)) FROM (
            SELECT tenant_id, definition_key, document_name, closed, 1 AS n FROM added UNION ALL
            SELECT tenant_id, definition_key, document_name, closed, -1 FROM removed) moved
        GROUP BY tenant_id, definition_key, document_name, closed HAVING sum(n) <> 0;
    WHEN 'TRUNCATE' THEN
        TRUNCATE case_ids, case_counts;
    END CASE;
    RETURN NULL;
END $function$;

CREATE OR REPLACE FUNCTION follow_stay()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$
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
END $function$;

CREATE OR REPLACE FUNCTION follow_wait()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$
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
END $function$;

-- A switch: serve replaces it for --ignore-username-case.
CREATE OR REPLACE FUNCTION ignoring_case()
 RETURNS boolean
 LANGUAGE sql
 STABLE PARALLEL SAFE
AS $function$SELECT false$function$;

CREATE OR REPLACE FUNCTION listed_spelling(text)
 RETURNS text
 LANGUAGE sql
 STABLE PARALLEL SAFE
AS $function$SELECT username FROM users WHERE lower(username) = lower($1) ORDER BY from_provider, username <> $1, username LIMIT 1$function$;

CREATE OR REPLACE FUNCTION spelled(text)
 RETURNS text
 LANGUAGE sql
 STABLE PARALLEL SAFE
AS $function$SELECT CASE WHEN ignoring_case() THEN coalesce(listed_spelling($1), $1) ELSE $1 END$function$;

CREATE OR REPLACE FUNCTION start_escalation_backlog()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$
BEGIN
    IF (NEW.calendar, NEW.escalations) IS DISTINCT FROM (OLD.calendar, OLD.escalations) THEN
        INSERT INTO escalation_backlogs VALUES (NEW.key) ON CONFLICT (team) DO UPDATE SET after = '';
    END IF;
    RETURN NULL;
END $function$;

CREATE OR REPLACE FUNCTION start_escalation_timer()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$
BEGIN
    PERFORM pg_advisory_xact_lock_shared(TG_RELID::bigint); -- see watch_tasks
    IF EXISTS (SELECT FROM teams WHERE key = NEW.team AND escalations <> '[]') THEN
        INSERT INTO escalation_timers VALUES (NEW.id) ON CONFLICT (task_id) DO UPDATE SET at = excluded.at;
    END IF;
    RETURN NULL;
END $function$;

CREATE OR REPLACE FUNCTION take_awaited_capacity()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$
DECLARE awaited int;
BEGIN
    DELETE FROM awaited_capacities WHERE team_key = NEW.team_key AND username = NEW.username RETURNING capacity INTO awaited;
    NEW.capacity := coalesce(NEW.capacity, awaited);
    RETURN NEW;
END $function$;

-- A switch: serve replaces it for --oidc-tenants-claim.
CREATE OR REPLACE FUNCTION tenants_from_claim()
 RETURNS boolean
 LANGUAGE sql
 STABLE PARALLEL SAFE
AS $function$SELECT false$function$;

-- For the charts: when a task's wait would have begun if it had had no pauses.
CREATE OR REPLACE FUNCTION waited_from(t tasks)
 RETURNS timestamp with time zone
 LANGUAGE sql
 STABLE
AS $function$
    WITH pause AS (
        SELECT * FROM jsonb_to_recordset(t.pauses) AS p("from" timestamptz, "to" timestamptz)
        UNION ALL SELECT t.suspended_at, now() WHERE t.suspended
    ), wait AS (
        SELECT greatest(coalesce(t.released_at, t.joined_at, t.created_at), t.follow_up_at, max("to")) AS start FROM pause WHERE "from" IS NULL
    )
    SELECT start + (SELECT coalesce(sum("to" - greatest("from", start)), '0') FROM pause WHERE "to" > start) FROM wait
$function$;

CREATE OR REPLACE FUNCTION watch_tasks()
 RETURNS void
 LANGUAGE sql
 SET lock_timeout TO '2s'
AS $function$SELECT pg_advisory_xact_lock('tasks'::regclass::bigint)$function$;
