SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE EXTENSION IF NOT EXISTS pg_trgm WITH SCHEMA public;
COMMENT ON EXTENSION pg_trgm IS 'text similarity measurement and index searching based on trigrams';
CREATE TYPE public.river_job_state AS ENUM (
    'available',
    'cancelled',
    'completed',
    'discarded',
    'pending',
    'retryable',
    'running',
    'scheduled'
);
CREATE FUNCTION public.add_case_count(tenant text, definition text, document text, is_closed boolean, more bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE case_counts SET cases = cases + more WHERE ctid = (
        SELECT ctid FROM case_counts
        WHERE (tenant_id, definition_key, document_name, closed) = (tenant, definition, document, is_closed)
        LIMIT 1 FOR UPDATE SKIP LOCKED);
    IF NOT FOUND THEN
        INSERT INTO case_counts VALUES (tenant, definition, document, is_closed, more);
    END IF;
END $$;
CREATE FUNCTION public.drop_substitutes() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE absences a SET substitute = '' FROM gone WHERE a.team_key = gone.team_key AND a.substitute = gone.username;
    RETURN NULL;
END $$;
CREATE FUNCTION public.folded(text[]) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $_$SELECT CASE WHEN ignoring_case() THEN lower($1::text)::text[] ELSE $1 END$_$;
CREATE FUNCTION public.folded(text) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $_$SELECT CASE WHEN ignoring_case() THEN lower($1) ELSE $1 END$_$;
CREATE FUNCTION public.follow_cases() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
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
END $$;
CREATE FUNCTION public.follow_stay() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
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
CREATE FUNCTION public.ignoring_case() RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$SELECT false$$;
CREATE FUNCTION public.listed_spelling(text) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $_$SELECT username FROM users WHERE lower(username) = lower($1) ORDER BY from_provider, username <> $1, username LIMIT 1$_$;
CREATE FUNCTION public.river_job_state_in_bitmask(bitmask bit, state public.river_job_state) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE state
        WHEN 'available' THEN get_bit(bitmask, 7)
        WHEN 'cancelled' THEN get_bit(bitmask, 6)
        WHEN 'completed' THEN get_bit(bitmask, 5)
        WHEN 'discarded' THEN get_bit(bitmask, 4)
        WHEN 'pending'   THEN get_bit(bitmask, 3)
        WHEN 'retryable' THEN get_bit(bitmask, 2)
        WHEN 'running'   THEN get_bit(bitmask, 1)
        WHEN 'scheduled' THEN get_bit(bitmask, 0)
        ELSE 0
    END = 1;
$$;
CREATE FUNCTION public.spelled(text) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $_$SELECT CASE WHEN ignoring_case() THEN coalesce(listed_spelling($1), $1) ELSE $1 END$_$;
CREATE FUNCTION public.start_escalation_backlog() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF (NEW.calendar, NEW.escalations) IS DISTINCT FROM (OLD.calendar, OLD.escalations) THEN
        INSERT INTO escalation_backlogs VALUES (NEW.key) ON CONFLICT (team) DO UPDATE SET after = '';
    END IF;
    RETURN NULL;
END $$;
CREATE FUNCTION public.start_escalation_timer() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM pg_advisory_xact_lock_shared(TG_RELID::bigint); -- see watch_tasks
    IF EXISTS (SELECT FROM teams WHERE key = NEW.team AND escalations <> '[]') THEN
        INSERT INTO escalation_timers VALUES (NEW.id) ON CONFLICT (task_id) DO UPDATE SET at = excluded.at;
    END IF;
    RETURN NULL;
END $$;
CREATE FUNCTION public.take_awaited_capacity() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
DECLARE awaited int;
BEGIN
    DELETE FROM awaited_capacities WHERE team_key = NEW.team_key AND username = NEW.username RETURNING capacity INTO awaited;
    NEW.capacity := coalesce(NEW.capacity, awaited);
    RETURN NEW;
END $$;
CREATE FUNCTION public.tenants_from_claim() RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$SELECT false$$;
CREATE FUNCTION public.watch_tasks() RETURNS void
    LANGUAGE plpgsql
    SET lock_timeout TO '2s'
    AS $$
BEGIN
    IF EXISTS (SELECT FROM pg_trigger WHERE tgrelid = 'tasks'::regclass AND tgname = 'tasks_start_timer' AND tgenabled = 'D') THEN
        ALTER TABLE tasks ENABLE TRIGGER tasks_start_timer, ENABLE TRIGGER tasks_restart_timer;
    END IF;
    PERFORM pg_advisory_xact_lock('tasks'::regclass::bigint);
END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.absences (
    id bigint NOT NULL,
    team_key text NOT NULL,
    username text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    substitute text NOT NULL,
    hand_over text DEFAULT ''::text NOT NULL,
    entered_by jsonb,
    hand_over_began_at timestamp with time zone,
    tasks_left text[],
    CONSTRAINT absences_hand_over CHECK ((hand_over = ANY (ARRAY[''::text, 'substitute'::text, 'team'::text]))),
    CONSTRAINT absences_span CHECK ((starts_at < ends_at))
);
ALTER TABLE public.absences ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.absences_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.applied_config (
    kind text NOT NULL,
    key text NOT NULL,
    checksum text NOT NULL
);
CREATE TABLE public.awaited_capacities (
    team_key text NOT NULL,
    username text NOT NULL,
    capacity integer NOT NULL
);
CREATE TABLE public.case_counts (
    tenant_id text NOT NULL,
    definition_key text NOT NULL,
    document_name text NOT NULL,
    closed boolean NOT NULL,
    cases bigint NOT NULL
)
WITH (fillfactor='50');
CREATE TABLE public.case_definitions (
    key text NOT NULL,
    can_have_assignee boolean NOT NULL,
    auto_assign_tasks boolean NOT NULL,
    candidate_teams_only boolean NOT NULL,
    process_definition_keys text[] NOT NULL,
    candidates_only boolean DEFAULT false NOT NULL,
    case_id text DEFAULT ''::text NOT NULL,
    claim_takes_case boolean DEFAULT false NOT NULL,
    CONSTRAINT case_definitions_flags CHECK ((can_have_assignee OR (NOT auto_assign_tasks)))
);
CREATE TABLE public.case_ids (
    id text NOT NULL,
    tenant_id text NOT NULL
);
CREATE TABLE public.cases (
    tenant_id text NOT NULL,
    id text NOT NULL,
    definition_key text NOT NULL,
    assignee text DEFAULT ''::text NOT NULL,
    team text DEFAULT ''::text NOT NULL,
    content jsonb,
    content_at timestamp with time zone,
    changed_at timestamp with time zone,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    document_name text DEFAULT ''::text NOT NULL,
    closed boolean DEFAULT false NOT NULL,
    closed_at timestamp with time zone,
    opened_by text,
    opener text DEFAULT ''::text NOT NULL,
    witness text
)
WITH (fillfactor='80');
CREATE TABLE public.changes (
    id bigint NOT NULL,
    tenant_id text NOT NULL,
    case_id text NOT NULL,
    at timestamp with time zone NOT NULL,
    assignee text,
    team text,
    previous_assignee text,
    previous_team text,
    deleted boolean DEFAULT false NOT NULL,
    candidate_teams_only boolean DEFAULT false NOT NULL,
    source text NOT NULL,
    actor text DEFAULT ''::text NOT NULL,
    imported_at timestamp with time zone,
    restated boolean DEFAULT false NOT NULL
);
ALTER TABLE public.changes ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.changes_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.decisions (
    id bigint NOT NULL,
    task_id text NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL,
    field text NOT NULL,
    outcome text NOT NULL,
    rule text NOT NULL,
    from_value text NOT NULL,
    to_value text NOT NULL,
    reason text NOT NULL,
    actor text NOT NULL
);
ALTER TABLE public.decisions ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.decisions_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.deleted_teams (
    key text NOT NULL,
    deleted_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE public.edits (
    id bigint NOT NULL,
    kind text NOT NULL,
    key text NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL,
    actor text NOT NULL,
    action text NOT NULL,
    detail text NOT NULL
);
ALTER TABLE public.edits ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.edits_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.escalation_backlogs (
    team text NOT NULL,
    after text DEFAULT ''::text NOT NULL
);
CREATE TABLE public.escalation_timers (
    task_id text NOT NULL,
    at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    refusals integer DEFAULT 0 NOT NULL,
    intent jsonb
)
WITH (autovacuum_vacuum_scale_factor='0.02');
CREATE TABLE public.escalations (
    task_id text NOT NULL,
    team text NOT NULL,
    step text NOT NULL
);
CREATE TABLE public.failures (
    work text NOT NULL,
    reason text NOT NULL,
    vital boolean NOT NULL,
    task_ids text[] NOT NULL,
    stuck boolean NOT NULL,
    since timestamp with time zone DEFAULT now() NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE public.finished_tasks (
    id text NOT NULL,
    name text NOT NULL,
    task_definition_key text NOT NULL,
    tenant_id text NOT NULL,
    case_id text NOT NULL,
    assignee text NOT NULL,
    memory jsonb NOT NULL,
    intent jsonb,
    finished_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE public.four_eyes (
    task_id text NOT NULL,
    tenant_id text NOT NULL,
    case_id text NOT NULL,
    not_same_as text[] NOT NULL,
    promised text DEFAULT ''::text NOT NULL,
    promised_at timestamp with time zone
);
CREATE TABLE public.leavers (
    team_key text NOT NULL,
    username text NOT NULL,
    left_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE public.mail_news (
    id bigint NOT NULL,
    username text NOT NULL,
    task_id text NOT NULL,
    kind text NOT NULL,
    reason text NOT NULL,
    team text NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL,
    job_id bigint
);
ALTER TABLE public.mail_news ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.mail_news_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.mail_opt_outs (
    username text NOT NULL
);
CREATE TABLE public.mail_settings (
    only_row boolean DEFAULT true NOT NULL,
    kinds text[] NOT NULL,
    gather interval NOT NULL,
    problem text DEFAULT ''::text NOT NULL,
    CONSTRAINT mail_settings_only_row_check CHECK (only_row)
);
CREATE TABLE public.members (
    team_key text NOT NULL,
    username text NOT NULL,
    capacity integer,
    listed boolean DEFAULT true NOT NULL,
    from_groups text[] DEFAULT '{}'::text[] NOT NULL,
    CONSTRAINT members_capacity CHECK ((capacity >= 0))
);
CREATE TABLE public.mirror (
    only_row boolean DEFAULT true NOT NULL,
    checked_at timestamp with time zone NOT NULL,
    problem text NOT NULL,
    filter_id text NOT NULL,
    filter_problem text NOT NULL,
    CONSTRAINT mirror_only_row_check CHECK (only_row)
);
CREATE TABLE public.mirrored_teams (
    key text NOT NULL,
    title text NOT NULL,
    members text[] NOT NULL,
    owned boolean NOT NULL,
    unknown_members text[] NOT NULL,
    problem text NOT NULL
);
CREATE TABLE public.pending_changes (
    change_id bigint NOT NULL,
    tenant_id text NOT NULL,
    case_id text NOT NULL,
    accepted_at timestamp with time zone DEFAULT now() NOT NULL
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='1000');
CREATE TABLE public.queue (
    task_id text NOT NULL,
    priority smallint NOT NULL,
    stale boolean NOT NULL,
    backfill boolean NOT NULL,
    change_id bigint,
    expected_until timestamp with time zone,
    queued_at timestamp with time zone DEFAULT now() NOT NULL,
    due_at timestamp with time zone DEFAULT now() NOT NULL,
    claim text,
    again boolean DEFAULT false NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    error text DEFAULT ''::text NOT NULL
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='1000');
CREATE TABLE public.receipts (
    id text NOT NULL,
    received_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE UNLOGGED TABLE public.reservations (
    name text NOT NULL,
    until timestamp with time zone NOT NULL
);
CREATE TABLE public.river_job (
    id bigint NOT NULL,
    state public.river_job_state DEFAULT 'available'::public.river_job_state NOT NULL,
    attempt smallint DEFAULT 0 NOT NULL,
    max_attempts smallint DEFAULT 25 NOT NULL,
    attempted_at timestamp with time zone,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    finalized_at timestamp with time zone,
    scheduled_at timestamp with time zone DEFAULT now() NOT NULL,
    priority smallint DEFAULT 1 NOT NULL,
    args jsonb NOT NULL,
    attempted_by text[],
    errors jsonb[],
    kind text NOT NULL,
    metadata jsonb DEFAULT '{}'::jsonb NOT NULL,
    queue text DEFAULT 'default'::text NOT NULL,
    tags character varying(255)[] DEFAULT '{}'::character varying[] NOT NULL,
    unique_key bytea,
    unique_states bit(8),
    CONSTRAINT finalized_or_finalized_at_null CHECK ((((finalized_at IS NULL) AND (state <> ALL (ARRAY['cancelled'::public.river_job_state, 'completed'::public.river_job_state, 'discarded'::public.river_job_state]))) OR ((finalized_at IS NOT NULL) AND (state = ANY (ARRAY['cancelled'::public.river_job_state, 'completed'::public.river_job_state, 'discarded'::public.river_job_state]))))),
    CONSTRAINT kind_length CHECK (((char_length(kind) > 0) AND (char_length(kind) < 128))),
    CONSTRAINT max_attempts_is_positive CHECK ((max_attempts > 0)),
    CONSTRAINT priority_in_range CHECK (((priority >= 1) AND (priority <= 4))),
    CONSTRAINT queue_length CHECK (((char_length(queue) > 0) AND (char_length(queue) < 128)))
);
CREATE SEQUENCE public.river_job_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.river_job_id_seq OWNED BY public.river_job.id;
CREATE UNLOGGED TABLE public.river_leader (
    elected_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    leader_id text NOT NULL,
    name text DEFAULT 'default'::text NOT NULL,
    CONSTRAINT leader_id_length CHECK (((char_length(leader_id) > 0) AND (char_length(leader_id) < 128))),
    CONSTRAINT name_length CHECK ((name = 'default'::text))
);
CREATE TABLE public.river_migration (
    line text NOT NULL,
    version bigint NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT line_length CHECK (((char_length(line) > 0) AND (char_length(line) < 128))),
    CONSTRAINT version_gte_1 CHECK ((version >= 1))
);
CREATE TABLE public.river_notification (
    id bigint NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    payload text NOT NULL,
    topic text NOT NULL,
    CONSTRAINT topic_length CHECK (((length(topic) > 0) AND (length(topic) < 128)))
);
CREATE SEQUENCE public.river_notification_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.river_notification_id_seq OWNED BY public.river_notification.id;
CREATE TABLE public.river_queue (
    name text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    metadata jsonb DEFAULT '{}'::jsonb NOT NULL,
    paused_at timestamp with time zone,
    updated_at timestamp with time zone DEFAULT CURRENT_TIMESTAMP NOT NULL
);
CREATE TABLE public.secrets (
    name text NOT NULL,
    value text NOT NULL
);
CREATE TABLE public.sessions (
    hash bytea NOT NULL,
    username text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.shares (
    task_id text NOT NULL,
    team text NOT NULL,
    member text NOT NULL,
    seat text NOT NULL,
    turn bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    instead text NOT NULL,
    reason text NOT NULL,
    barred text[] NOT NULL
);
CREATE TABLE public.stays (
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
    source text DEFAULT ''::text NOT NULL
);
CREATE TABLE public.subscriptions (
    endpoint text NOT NULL,
    types text[] NOT NULL
);
COMMENT ON TABLE public.subscriptions IS 'teamsync made the tables of River in this schema, and migrates them.';
CREATE TABLE public.task_keys (
    task_id text NOT NULL,
    tenant_id text NOT NULL,
    business_key text NOT NULL
);
CREATE TABLE public.tasks (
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
    claimed_at timestamp with time zone
)
WITH (fillfactor='70');
CREATE TABLE public.teams (
    key text NOT NULL,
    title text NOT NULL,
    distribution text DEFAULT ''::text NOT NULL,
    members_from text[] DEFAULT '{}'::text[] NOT NULL,
    directory_read_at timestamp with time zone,
    directory_problem text DEFAULT ''::text NOT NULL,
    groups text[] DEFAULT '{}'::text[] NOT NULL,
    leads text[] DEFAULT '{}'::text[] NOT NULL,
    calendar jsonb,
    escalations jsonb DEFAULT '[]'::jsonb NOT NULL,
    CONSTRAINT teams_distribution CHECK ((distribution = ANY (ARRAY[''::text, 'round-robin'::text, 'least-loaded'::text]))),
    CONSTRAINT teams_key_shape CHECK (((key ~ '^[A-Za-z0-9_.-]{1,255}$'::text) AND (key ~ '[^.]'::text)))
);
CREATE TABLE public.teamsync_migrations (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone DEFAULT now() NOT NULL
);
ALTER TABLE public.teamsync_migrations ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.teamsync_migrations_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.tenants (
    id text NOT NULL,
    members text[],
    hidden boolean NOT NULL,
    read_at timestamp with time zone NOT NULL
);
CREATE TABLE public.tokens (
    id bigint NOT NULL,
    hash bytea NOT NULL,
    username text NOT NULL,
    roles text[] NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    expires_at timestamp with time zone,
    tenants text[]
);
ALTER TABLE public.tokens ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.tokens_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.users (
    username text NOT NULL,
    id text NOT NULL,
    full_name text NOT NULL,
    email text NOT NULL,
    roles text[] NOT NULL,
    from_provider boolean DEFAULT false NOT NULL,
    signed_in boolean DEFAULT false NOT NULL,
    tenants text[],
    token_roles text[]
);
ALTER TABLE ONLY public.river_job ALTER COLUMN id SET DEFAULT nextval('public.river_job_id_seq'::regclass);
ALTER TABLE ONLY public.river_notification ALTER COLUMN id SET DEFAULT nextval('public.river_notification_id_seq'::regclass);
INSERT INTO public.absences OVERRIDING SYSTEM VALUE VALUES (1, 'review', 'ben', '2026-12-20 05:02:31+00', '2026-12-27 05:02:31+00', 'cleo', 'substitute', '{"id": "lea", "email": "", "roles": ["ROLE_ADMIN"], "machine": true, "username": "lea", "full_name": ""}', '2026-12-20 05:02:32.000877+00', '{8eb4e54e-fc32-11f1-a011-02fc00000001,8eda94db-fc32-11f1-a011-02fc00000001}');
INSERT INTO public.applied_config VALUES ('team', 'desk', 'de05594e140885b0ac8e5e7f6d469e2d6dd19284fe0b51973a9f7b5fa4ed4e78');
INSERT INTO public.applied_config VALUES ('team', 'hot', 'e3178641519a693dc99621c45a485facbc12b9bf2cb7c9d8894bd21851ca952b');
INSERT INTO public.applied_config VALUES ('team', 'intake', 'f160b3d6cea9f6cb69f76a3d21c14840569bb1422005e476bdaf64fa9cbc6798');
INSERT INTO public.applied_config VALUES ('team', 'legal', '8cf0b2ccabf049c7c9fd860aea4f1f71933398d9cb6a2c95d68d6c1a8a8ef65f');
INSERT INTO public.applied_config VALUES ('team', 'review', 'e9cd1429a5ca9f07b38b2ff852ca6b6b40db0c4d96f7127382344922cd9c1ab4');
INSERT INTO public.applied_config VALUES ('team', 'watched', '1b0ce0fdf638d839dec2cf6399a88fc1ee0ba7dff5b5b8fa07a3da8c3dc6672d');
INSERT INTO public.applied_config VALUES ('case-definition', 'permit', '10cc63005f2818c33ec35056104d94d43e3553cdff4ca79c04c00c4541bb56e6');
INSERT INTO public.case_counts VALUES ('', 'permit', '', true, 1);
INSERT INTO public.case_counts VALUES ('', 'permit', '', false, 8);
INSERT INTO public.case_definitions VALUES ('permit', true, true, false, '{}', false, '', false);
INSERT INTO public.case_ids VALUES ('follows', '');
INSERT INTO public.case_ids VALUES ('by-hand', '');
INSERT INTO public.case_ids VALUES ('closed', '');
INSERT INTO public.case_ids VALUES ('waiting', '');
INSERT INTO public.case_ids VALUES ('escalated', '');
INSERT INTO public.case_ids VALUES ('handed-over', '');
INSERT INTO public.case_ids VALUES ('left', '');
INSERT INTO public.case_ids VALUES ('written', '');
INSERT INTO public.case_ids VALUES ('unsent', '');
INSERT INTO public.cases VALUES ('', 'follows', 'permit', 'ana', 'intake', NULL, NULL, '2026-12-20 05:02:28.774495+00', '2026-12-20 05:02:28.35976+00', '', false, NULL, '', '', NULL);
INSERT INTO public.cases VALUES ('', 'by-hand', 'permit', 'ana', 'intake', NULL, NULL, '2026-12-20 05:02:28.954815+00', '2026-12-20 05:02:28.803728+00', '', false, NULL, '', '', NULL);
INSERT INTO public.cases VALUES ('', 'waiting', 'permit', '', 'watched', NULL, NULL, '2026-12-20 05:02:29.480122+00', '2026-12-20 05:02:29.286224+00', '', false, NULL, '', '', NULL);
INSERT INTO public.cases VALUES ('', 'escalated', 'permit', '', 'hot', NULL, NULL, '2026-12-20 05:02:29.71327+00', '2026-12-20 05:02:29.551891+00', '', false, NULL, '', '', NULL);
INSERT INTO public.cases VALUES ('', 'handed-over', 'permit', 'ben', 'review', NULL, NULL, '2026-12-20 05:02:29.958629+00', '2026-12-20 05:02:29.782504+00', '', false, NULL, '', '', NULL);
INSERT INTO public.cases VALUES ('', 'left', 'permit', 'ben', 'review', NULL, NULL, '2026-12-20 05:02:30.215977+00', '2026-12-20 05:02:30.031784+00', '', false, NULL, '', '', NULL);
INSERT INTO public.cases VALUES ('', 'closed', 'permit', 'ana', 'intake', NULL, NULL, '2026-12-20 05:02:30.386011+00', '2026-12-20 05:02:28.980023+00', '', true, '2026-12-20 05:02:30.386011+00', '', '', NULL);
INSERT INTO public.cases VALUES ('', 'written', 'permit', 'ana', 'intake', NULL, NULL, '2026-12-20 04:02:32.049455+00', '2026-12-20 05:02:32.050031+00', '', false, NULL, '', '', NULL);
INSERT INTO public.cases VALUES ('', 'unsent', 'permit', 'ana', 'intake', NULL, NULL, '2026-12-20 04:02:32.171372+00', '2026-12-20 05:02:32.172243+00', '', false, NULL, '', '', NULL);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (1, '', 'follows', '2026-12-20 04:02:28.308658+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (2, '', 'follows', '2026-12-20 05:02:28.774495+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (3, '', 'by-hand', '2026-12-20 04:02:28.803288+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (4, '', 'by-hand', '2026-12-20 05:02:28.954815+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (5, '', 'closed', '2026-12-20 04:02:28.976599+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (6, '', 'closed', '2026-12-20 05:02:29.263345+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (7, '', 'waiting', '2026-12-20 04:02:29.285876+00', '', 'intake', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (8, '', 'waiting', '2026-12-20 05:02:29.480122+00', '', 'watched', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (9, '', 'escalated', '2026-12-20 04:02:29.551355+00', '', 'intake', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (10, '', 'escalated', '2026-12-20 05:02:29.71327+00', '', 'hot', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (11, '', 'handed-over', '2026-12-20 04:02:29.781932+00', 'ben', 'intake', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (12, '', 'handed-over', '2026-12-20 05:02:29.958629+00', 'ben', 'review', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (13, '', 'left', '2026-12-20 04:02:30.030548+00', 'ben', 'intake', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (14, '', 'left', '2026-12-20 05:02:30.215977+00', 'ben', 'review', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (15, '', 'closed', '2026-12-20 05:02:30.386011+00', NULL, NULL, NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (16, '', 'written', '2026-12-20 04:02:32.049455+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (17, '', 'unsent', '2026-12-20 04:02:32.171372+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '', NULL, false);
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (1, '8de02fa9-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:28.689829+00', 'assignee', 'set', '2', '', 'ana', 'The case had assignee ana when the task was created.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (2, '8de02fa9-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:28.689829+00', 'team', 'set', '1', '', 'intake', 'The case had team intake when the task was created, and that is one of the task''s candidate groups.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (3, '8e1f82b0-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:28.929925+00', 'assignee', 'set', '2', '', 'ana', 'The case had assignee ana when the task was created.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (4, '8e1f82b0-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:28.929925+00', 'team', 'set', '1', '', 'intake', 'The case had team intake when the task was created, and that is one of the task''s candidate groups.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (5, '8e3c80a7-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:29.224+00', 'assignee', 'set', '2', '', 'ana', 'The case had assignee ana when the task was created.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (6, '8e3c80a7-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:29.224+00', 'team', 'set', '1', '', 'intake', 'The case had team intake when the task was created, and that is one of the task''s candidate groups.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (7, '8e69f962-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:29.441638+00', 'assignee', 'kept', '2', '', '', 'The case had no assignee when the task was created.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (8, '8e69f962-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:29.441638+00', 'team', 'set', '1', '', 'intake', 'The case had team intake when the task was created, and that is one of the task''s candidate groups.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (9, '8e69f962-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:29.524712+00', 'team', 'set', '3', 'intake', 'watched', 'The case went from team intake to team watched, and the task follows because it had team intake too.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (10, '8e91308d-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:29.688029+00', 'assignee', 'kept', '2', '', '', 'The case had no assignee when the task was created.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (11, '8e91308d-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:29.688029+00', 'team', 'set', '1', '', 'intake', 'The case had team intake when the task was created, and that is one of the task''s candidate groups.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (12, '8e91308d-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:29.753055+00', 'team', 'set', '3', 'intake', 'hot', 'The case went from team intake to team hot, and the task follows because it had team intake too.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (13, '8eb4e54e-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:29.91654+00', 'assignee', 'set', '2', '', 'ben', 'The case had assignee ben when the task was created.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (14, '8eb4e54e-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:29.91654+00', 'team', 'set', '1', '', 'intake', 'The case had team intake when the task was created, and that is one of the task''s candidate groups.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (15, '8eb4e54e-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:30.010344+00', 'team', 'set', '3', 'intake', 'review', 'The case went from team intake to team review, and the task follows because it had team intake too.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (16, '8eda94db-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:30.175877+00', 'assignee', 'set', '2', '', 'ben', 'The case had assignee ben when the task was created.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (17, '8eda94db-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:30.175877+00', 'team', 'set', '1', '', 'intake', 'The case had team intake when the task was created, and that is one of the task''s candidate groups.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (18, '8eda94db-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:30.257398+00', 'team', 'set', '3', 'intake', 'review', 'The case went from team intake to team review, and the task follows because it had team intake too.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (19, '8e1f82b0-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:30.364113+00', 'assignee', 'manual', '6', 'ana', 'cleo', 'lea set the assignee to cleo.', 'lea');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (20, '8e91308d-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:32.21662+00', 'team', 'manual', '6', 'hot', 'legal', 'Somebody set the team to legal.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (21, '8eb4e54e-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:32.21662+00', 'assignee', 'manual', '6', 'ben', 'cleo', 'Somebody set the assignee to cleo.', '');
INSERT INTO public.edits OVERRIDING SYSTEM VALUE VALUES (1, 'team', 'desk', '2026-12-20 05:02:27.421603+00', 'directory', 'member-added', 'dora');
INSERT INTO public.edits OVERRIDING SYSTEM VALUE VALUES (2, 'team', 'desk', '2026-12-20 05:02:27.421603+00', 'directory', 'member-added', 'emil');
INSERT INTO public.edits OVERRIDING SYSTEM VALUE VALUES (3, 'team', 'legal', '2026-12-20 05:02:30.379984+00', 'lea', 'groups-set', '"lawyers"');
INSERT INTO public.edits OVERRIDING SYSTEM VALUE VALUES (4, 'team', 'legal', '2026-12-20 05:02:30.383419+00', 'lea', 'changed', 'Legal affairs');
INSERT INTO public.edits OVERRIDING SYSTEM VALUE VALUES (5, 'team', 'hot', '2026-12-20 05:02:30.457032+00', 'lea', 'escalations-set', '[{"when":"unclaimed","after":"PT1S","team":"legal"}]');
INSERT INTO public.edits OVERRIDING SYSTEM VALUE VALUES (6, 'team', 'review', '2026-12-20 05:02:31.217562+00', 'lea', 'absence-added', 'ben from 2026-12-20T05:02:31Z until 2026-12-27T05:02:31Z, handing open tasks to the substitute, with substitute cleo');
INSERT INTO public.escalation_backlogs VALUES ('hot', '8e91308d-fc32-11f1-a011-02fc00000001');
INSERT INTO public.escalation_timers VALUES ('8e69f962-fc32-11f1-a011-02fc00000001', '2026-12-20 05:32:29.524712+00', 0, NULL);
INSERT INTO public.escalation_timers VALUES ('8e91308d-fc32-11f1-a011-02fc00000001', '2026-12-20 05:02:31.163149+00', 0, '{"event": {"key": "unclaimed 1s", "step": {"team": "legal", "when": "unclaimed", "after": "PT1S"}, "team": "hot", "reason": "Nobody in team hot took the task within 1 second. It was moved to team legal.", "taskId": "8e91308d-fc32-11f1-a011-02fc00000001", "movedTo": "legal"}, "write": {"at": "2026-12-20T05:02:31.187158583Z", "slot": 0, "after": {}, "writeId": "WEHL76KGTMSMTMNS52QA4AH4CM", "decisions": null}, "updated": "2026-12-20T05:02:29.737Z"}');
INSERT INTO public.mail_news OVERRIDING SYSTEM VALUE VALUES (1, 'ana', '8de02fa9-fc32-11f1-a011-02fc00000001', 'assigned', 'The case had assignee ana when the task was created.', '', '2026-12-20 05:02:28.689829+00', NULL);
INSERT INTO public.mail_news OVERRIDING SYSTEM VALUE VALUES (2, 'ana', '8e1f82b0-fc32-11f1-a011-02fc00000001', 'assigned', 'The case had assignee ana when the task was created.', '', '2026-12-20 05:02:28.929925+00', NULL);
INSERT INTO public.mail_news OVERRIDING SYSTEM VALUE VALUES (3, 'ana', '8e3c80a7-fc32-11f1-a011-02fc00000001', 'assigned', 'The case had assignee ana when the task was created.', '', '2026-12-20 05:02:29.224+00', NULL);
INSERT INTO public.mail_news OVERRIDING SYSTEM VALUE VALUES (4, 'ben', '8eb4e54e-fc32-11f1-a011-02fc00000001', 'assigned', 'The case had assignee ben when the task was created.', '', '2026-12-20 05:02:29.91654+00', NULL);
INSERT INTO public.mail_news OVERRIDING SYSTEM VALUE VALUES (5, 'ben', '8eda94db-fc32-11f1-a011-02fc00000001', 'assigned', 'The case had assignee ben when the task was created.', '', '2026-12-20 05:02:30.175877+00', NULL);
INSERT INTO public.mail_news OVERRIDING SYSTEM VALUE VALUES (6, 'cleo', '8e1f82b0-fc32-11f1-a011-02fc00000001', 'assigned', 'lea set the assignee to cleo.', '', '2026-12-20 05:02:30.364113+00', NULL);
INSERT INTO public.mail_settings VALUES (true, '{escalated,assigned}', '00:30:00', '');
INSERT INTO public.members VALUES ('desk', 'ana', NULL, true, '{}');
INSERT INTO public.members VALUES ('intake', 'ana', NULL, true, '{}');
INSERT INTO public.members VALUES ('intake', 'ben', NULL, true, '{}');
INSERT INTO public.members VALUES ('legal', 'dev', NULL, true, '{}');
INSERT INTO public.members VALUES ('review', 'ben', NULL, true, '{}');
INSERT INTO public.members VALUES ('review', 'cleo', NULL, true, '{}');
INSERT INTO public.members VALUES ('desk', 'dora', 3, false, '{staff}');
INSERT INTO public.members VALUES ('desk', 'emil', NULL, false, '{staff}');
INSERT INTO public.queue VALUES ('900e3312-fc32-11f1-a011-02fc00000001', 0, true, false, NULL, NULL, '2026-12-20 05:02:32.090552+00', '2026-12-20 05:02:42.091098+00', 'C3ICBBFOUNJFV66VQG7CUB7GA7', false, 0, '');
INSERT INTO public.queue VALUES ('90238fe9-fc32-11f1-a011-02fc00000001', 0, true, false, NULL, NULL, '2026-12-20 05:02:32.305692+00', '2026-12-20 05:02:42.43851+00', 'BCUBN4AFIBFGI43DNCQYANLHAD', false, 0, '');
INSERT INTO public.receipts VALUES ('webhook:test_kdhnj4g6ombd', '2026-12-20 05:02:28.35976+00');
INSERT INTO public.receipts VALUES ('webhook:test_uxknksxljmws', '2026-12-20 05:02:28.7747+00');
INSERT INTO public.receipts VALUES ('webhook:test_3ps6b64htv5i', '2026-12-20 05:02:28.803728+00');
INSERT INTO public.receipts VALUES ('webhook:test_zwscrjfjljfx', '2026-12-20 05:02:28.954942+00');
INSERT INTO public.receipts VALUES ('webhook:test_hodznodfxpna', '2026-12-20 05:02:28.980023+00');
INSERT INTO public.receipts VALUES ('webhook:test_iowbdapxfnlq', '2026-12-20 05:02:29.263486+00');
INSERT INTO public.receipts VALUES ('webhook:test_2rzw4ms6kqkj', '2026-12-20 05:02:29.286224+00');
INSERT INTO public.receipts VALUES ('webhook:test_yslfbjapmv3a', '2026-12-20 05:02:29.480363+00');
INSERT INTO public.receipts VALUES ('webhook:test_3usloflxdqgx', '2026-12-20 05:02:29.551891+00');
INSERT INTO public.receipts VALUES ('webhook:test_pyiwpuwdvu4d', '2026-12-20 05:02:29.71343+00');
INSERT INTO public.receipts VALUES ('webhook:test_x32w7zjnks2f', '2026-12-20 05:02:29.782504+00');
INSERT INTO public.receipts VALUES ('webhook:test_iob4bahbudwt', '2026-12-20 05:02:29.958779+00');
INSERT INTO public.receipts VALUES ('webhook:test_e47c233v4u62', '2026-12-20 05:02:30.031784+00');
INSERT INTO public.receipts VALUES ('webhook:test_4kcemnps35z2', '2026-12-20 05:02:30.216192+00');
INSERT INTO public.receipts VALUES ('webhook:test_dzldnz3s2a27', '2026-12-20 05:02:30.386118+00');
INSERT INTO public.receipts VALUES ('webhook:test_bk4o5ltu5u62', '2026-12-20 05:02:32.050031+00');
INSERT INTO public.receipts VALUES ('webhook:test_65txjanccffu', '2026-12-20 05:02:32.172243+00');
INSERT INTO public.river_job VALUES (1, 'scheduled', 0, 17, NULL, '2026-12-20 05:02:28.714396+00', NULL, '2026-12-20 05:32:28.714052+00', 1, '{"newsId": 1, "username": "ana"}', NULL, NULL, 'teamsync_mail', '{}', 'teamsync_mail', '{}', NULL, NULL);
INSERT INTO public.river_job VALUES (2, 'scheduled', 0, 17, NULL, '2026-12-20 05:02:28.936596+00', NULL, '2026-12-20 05:32:28.936378+00', 1, '{"newsId": 2, "username": "ana"}', NULL, NULL, 'teamsync_mail', '{}', 'teamsync_mail', '{}', NULL, NULL);
INSERT INTO public.river_job VALUES (3, 'scheduled', 0, 17, NULL, '2026-12-20 05:02:29.225952+00', NULL, '2026-12-20 05:32:29.225743+00', 1, '{"newsId": 3, "username": "ana"}', NULL, NULL, 'teamsync_mail', '{}', 'teamsync_mail', '{}', NULL, NULL);
INSERT INTO public.river_job VALUES (4, 'scheduled', 0, 17, NULL, '2026-12-20 05:02:29.919482+00', NULL, '2026-12-20 05:32:29.919312+00', 1, '{"newsId": 4, "username": "ben"}', NULL, NULL, 'teamsync_mail', '{}', 'teamsync_mail', '{}', NULL, NULL);
INSERT INTO public.river_job VALUES (5, 'scheduled', 0, 17, NULL, '2026-12-20 05:02:30.183886+00', NULL, '2026-12-20 05:32:30.18369+00', 1, '{"newsId": 5, "username": "ben"}', NULL, NULL, 'teamsync_mail', '{}', 'teamsync_mail', '{}', NULL, NULL);
INSERT INTO public.river_job VALUES (6, 'scheduled', 0, 17, NULL, '2026-12-20 05:02:30.371829+00', NULL, '2026-12-20 05:32:30.371424+00', 1, '{"newsId": 6, "username": "cleo"}', NULL, NULL, 'teamsync_mail', '{}', 'teamsync_mail', '{}', NULL, NULL);
INSERT INTO public.river_migration VALUES ('main', 1, '2026-12-20 05:02:27.259863+00');
INSERT INTO public.river_migration VALUES ('main', 2, '2026-12-20 05:02:27.26441+00');
INSERT INTO public.river_migration VALUES ('main', 3, '2026-12-20 05:02:27.275411+00');
INSERT INTO public.river_migration VALUES ('main', 4, '2026-12-20 05:02:27.277569+00');
INSERT INTO public.river_migration VALUES ('main', 5, '2026-12-20 05:02:27.280538+00');
INSERT INTO public.river_migration VALUES ('main', 6, '2026-12-20 05:02:27.287833+00');
INSERT INTO public.river_migration VALUES ('main', 7, '2026-12-20 05:02:27.289852+00');
INSERT INTO public.river_migration VALUES ('main', 8, '2026-12-20 05:02:27.295182+00');
INSERT INTO public.river_queue VALUES ('teamsync_mail', '2026-12-20 05:02:27.339763+00', '{}', NULL, '2026-12-20 05:02:27.339763+00');
INSERT INTO public.stays VALUES ('8e69f962-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit', 'waiting', '', 'waiting', '', '', 'intake', 50, NULL, '2026-12-20 05:02:29.307+00', '{intake,desk}', '{}', '2026-12-20 05:02:29.441638+00', NULL, NULL, '2026-12-20 05:02:29.524712+00', false, '');
INSERT INTO public.stays VALUES ('8e91308d-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit', 'escalated', '', 'escalated', '', '', 'intake', 50, NULL, '2026-12-20 05:02:29.564+00', '{intake,desk}', '{}', '2026-12-20 05:02:29.688029+00', NULL, NULL, '2026-12-20 05:02:29.753055+00', false, '');
INSERT INTO public.stays VALUES ('8eb4e54e-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit', 'handed-over', '', 'handed-over', 'ben', '', 'intake', 50, NULL, '2026-12-20 05:02:29.798+00', '{intake,desk}', '{}', '2026-12-20 05:02:29.91654+00', NULL, NULL, '2026-12-20 05:02:30.010344+00', false, '');
INSERT INTO public.stays VALUES ('8eda94db-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit', 'left', '', 'left', 'ben', '', 'intake', 50, NULL, '2026-12-20 05:02:30.045+00', '{intake,desk}', '{}', '2026-12-20 05:02:30.175877+00', NULL, NULL, '2026-12-20 05:02:30.257398+00', false, '');
INSERT INTO public.stays VALUES ('8e91308d-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit', 'escalated', '', 'escalated', '', '', 'hot', 50, NULL, '2026-12-20 05:02:29.564+00', '{intake,desk}', '{}', '2026-12-20 05:02:29.753055+00', NULL, NULL, '2026-12-20 05:02:32.21662+00', false, '');
INSERT INTO public.task_keys VALUES ('8de02fa9-fc32-11f1-a011-02fc00000001', '', 'follows');
INSERT INTO public.task_keys VALUES ('8e1f82b0-fc32-11f1-a011-02fc00000001', '', 'by-hand');
INSERT INTO public.task_keys VALUES ('8e3c80a7-fc32-11f1-a011-02fc00000001', '', 'closed');
INSERT INTO public.task_keys VALUES ('8e69f962-fc32-11f1-a011-02fc00000001', '', 'waiting');
INSERT INTO public.task_keys VALUES ('8e91308d-fc32-11f1-a011-02fc00000001', '', 'escalated');
INSERT INTO public.task_keys VALUES ('8eb4e54e-fc32-11f1-a011-02fc00000001', '', 'handed-over');
INSERT INTO public.task_keys VALUES ('8eda94db-fc32-11f1-a011-02fc00000001', '', 'left');
INSERT INTO public.task_keys VALUES ('900e3312-fc32-11f1-a011-02fc00000001', '', 'written');
INSERT INTO public.task_keys VALUES ('90238fe9-fc32-11f1-a011-02fc00000001', '', 'unsent');
INSERT INTO public.tasks VALUES ('8de02fa9-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit:1:8b54c9bd-fc32-11f1-a011-02fc00000001', 'permit', '8ddfe186-fc32-11f1-a011-02fc00000001', 'follows', '', 'follows', 'ana', '', 'intake', 50, NULL, '2026-12-20 05:02:28.404+00', '2026-12-20 05:02:28.669+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"path": ["8ddfe186-fc32-11f1-a011-02fc00000001"], "rootKey": "follows", "rootProcess": "permit", "businessKeys": ["follows"]}', '{"left": {"team": "intake", "assignee": "ana"}, "team": {"told": 1256630422, "after": {"at": "2026-12-20T05:02:28.404999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-20T05:02:28.404999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-20T05:02:28.774495Z", "seq": 2}, "assignee": {"told": 2873568658, "after": {"at": "2026-12-20T05:02:28.404999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}', NULL, NULL, '2026-12-20 05:02:28.689829+00', NULL, NULL);
INSERT INTO public.tasks VALUES ('8e1f82b0-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit:1:8b54c9bd-fc32-11f1-a011-02fc00000001', 'permit', '8e1ee66d-fc32-11f1-a011-02fc00000001', 'by-hand', '', 'by-hand', 'cleo', '', 'intake', 50, NULL, '2026-12-20 05:02:28.819+00', '2026-12-20 05:02:30.351+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"path": ["8e1ee66d-fc32-11f1-a011-02fc00000001"], "rootKey": "by-hand", "rootProcess": "permit", "businessKeys": ["by-hand"]}', '{"left": {"team": "intake", "assignee": "cleo"}, "team": {"told": 1256630422, "after": {"at": "2026-12-20T05:02:28.819999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-20T05:02:28.819999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-20T05:02:28.954815Z", "seq": 4}, "assignee": {"told": 1548623103, "after": {"at": "2026-12-20T05:02:28.954815Z", "seq": 4}, "value": "cleo", "origin": "manual"}, "candidateTeams": ["intake", "desk"]}', NULL, NULL, '2026-12-20 05:02:28.929925+00', NULL, NULL);
INSERT INTO public.tasks VALUES ('8e69f962-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit:1:8b54c9bd-fc32-11f1-a011-02fc00000001', 'permit', '8e69360f-fc32-11f1-a011-02fc00000001', 'waiting', '', 'waiting', '', '', 'watched', 50, NULL, '2026-12-20 05:02:29.307+00', '2026-12-20 05:02:29.514+00', false, false, '{intake,desk}', '{}', false, true, false, true, '{"path": ["8e69360f-fc32-11f1-a011-02fc00000001"], "rootKey": "waiting", "rootProcess": "permit", "businessKeys": ["waiting"]}', '{"left": {"team": "watched"}, "team": {"told": 953627912, "after": {"at": "2026-12-20T05:02:29.307999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-20T05:02:29.307999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-20T05:02:29.480122Z", "seq": 8}, "assignee": {"told": 666522030, "after": {"at": "2026-12-20T05:02:29.307999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}', NULL, NULL, '2026-12-20 05:02:29.524712+00', NULL, NULL);
INSERT INTO public.tasks VALUES ('8e3c80a7-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit:1:8b54c9bd-fc32-11f1-a011-02fc00000001', 'permit', '8e3c3284-fc32-11f1-a011-02fc00000001', 'closed', '', 'closed', 'ana', '', 'intake', 50, NULL, '2026-12-20 05:02:29.009+00', '2026-12-20 05:02:29.205+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"path": ["8e3c3284-fc32-11f1-a011-02fc00000001"], "rootKey": "closed", "rootProcess": "permit", "businessKeys": ["closed"]}', '{"left": {"team": "intake", "assignee": "ana"}, "team": {"told": 1256630422, "after": {"at": "2026-12-20T05:02:29.009999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-20T05:02:29.009999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-20T05:02:30.386011Z", "seq": 15}, "assignee": {"told": 2873568658, "after": {"at": "2026-12-20T05:02:29.009999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}', NULL, NULL, '2026-12-20 05:02:29.224+00', NULL, NULL);
INSERT INTO public.tasks VALUES ('900e3312-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit:1:8b54c9bd-fc32-11f1-a011-02fc00000001', 'permit', '900e0bff-fc32-11f1-a011-02fc00000001', 'written', '', 'written', '', '', '', 50, NULL, '2026-12-20 05:02:32.061+00', '2026-12-20 05:02:32.061+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"path": ["900e0bff-fc32-11f1-a011-02fc00000001"], "rootKey": "written", "rootProcess": "permit", "businessKeys": ["written"]}', '{"team": {"after": {"at": "2026-12-20T05:02:32.061999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-20T05:02:32.061999Z", "seq": 9223372036854775807}, "started": true, "assignee": {"after": {"at": "2026-12-20T05:02:32.061999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}', '{"at": "2026-12-20T05:02:32.142723573Z", "slot": 0, "after": {"left": {"team": "intake", "assignee": "ana"}, "team": {"told": 1256630422, "after": {"at": "2026-12-20T05:02:32.061999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-20T05:02:32.061999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-20T04:02:32.049455Z", "seq": 16}, "assignee": {"told": 2873568658, "after": {"at": "2026-12-20T05:02:32.061999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}, "writeId": "XMPN2LE46AV2ZADU65KYAZCUIV", "decisions": [{"to": "ana", "rule": "2", "field": "assignee", "reason": "The case had assignee ana when the task was created.", "outcome": "set"}, {"to": "intake", "rule": "1", "field": "team", "reason": "The case had team intake when the task was created, and that is one of the task''s candidate groups.", "outcome": "set"}]}', NULL, NULL, NULL, NULL);
INSERT INTO public.tasks VALUES ('8e91308d-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit:1:8b54c9bd-fc32-11f1-a011-02fc00000001', 'permit', '8e91097a-fc32-11f1-a011-02fc00000001', 'escalated', '', 'escalated', '', '', 'legal', 50, NULL, '2026-12-20 05:02:29.564+00', '2026-12-20 05:02:31.203+00', false, false, '{intake,desk}', '{}', false, true, false, true, '{"path": ["8e91097a-fc32-11f1-a011-02fc00000001"], "rootKey": "escalated", "rootProcess": "permit", "businessKeys": ["escalated"]}', '{"left": {"team": "legal"}, "team": {"told": 3048005006, "after": {"at": "2026-12-20T05:02:29.71327Z", "seq": 10}, "value": "legal", "origin": "manual"}, "created": {"at": "2026-12-20T05:02:29.564999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-20T05:02:29.71327Z", "seq": 10}, "assignee": {"told": 666522030, "after": {"at": "2026-12-20T05:02:29.564999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}', NULL, NULL, '2026-12-20 05:02:32.21662+00', NULL, NULL);
INSERT INTO public.tasks VALUES ('8eb4e54e-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit:1:8b54c9bd-fc32-11f1-a011-02fc00000001', 'permit', '8eb4972b-fc32-11f1-a011-02fc00000001', 'handed-over', '', 'handed-over', 'cleo', '', 'review', 50, NULL, '2026-12-20 05:02:29.798+00', '2026-12-20 05:02:32.037+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"path": ["8eb4972b-fc32-11f1-a011-02fc00000001"], "rootKey": "handed-over", "rootProcess": "permit", "businessKeys": ["handed-over"]}', '{"left": {"team": "review", "assignee": "cleo"}, "team": {"told": 1451396436, "after": {"at": "2026-12-20T05:02:29.798999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-20T05:02:29.798999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-20T05:02:29.958629Z", "seq": 12}, "assignee": {"told": 1548623103, "after": {"at": "2026-12-20T05:02:29.958629Z", "seq": 12}, "value": "cleo", "origin": "manual"}, "candidateTeams": ["intake", "desk"]}', NULL, NULL, '2026-12-20 05:02:30.010344+00', NULL, NULL);
INSERT INTO public.tasks VALUES ('8eda94db-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit:1:8b54c9bd-fc32-11f1-a011-02fc00000001', 'permit', '8eda6dc8-fc32-11f1-a011-02fc00000001', 'left', '', 'left', 'ben', '', 'review', 50, NULL, '2026-12-20 05:02:30.045+00', '2026-12-20 05:02:30.249+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"path": ["8eda6dc8-fc32-11f1-a011-02fc00000001"], "rootKey": "left", "rootProcess": "permit", "businessKeys": ["left"]}', '{"left": {"team": "review", "assignee": "ben"}, "team": {"told": 1451396436, "after": {"at": "2026-12-20T05:02:30.045999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-20T05:02:30.045999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-20T05:02:30.215977Z", "seq": 14}, "assignee": {"told": 3985948159, "after": {"at": "2026-12-20T05:02:30.045999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}', NULL, NULL, '2026-12-20 05:02:30.257398+00', NULL, NULL);
INSERT INTO public.tasks VALUES ('90238fe9-fc32-11f1-a011-02fc00000001', 'Task', 'task', 'permit:1:8b54c9bd-fc32-11f1-a011-02fc00000001', 'permit', '902368d6-fc32-11f1-a011-02fc00000001', 'unsent', '', 'unsent', '', '', '', 50, NULL, '2026-12-20 05:02:32.201+00', '2026-12-20 05:02:32.201+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"path": ["902368d6-fc32-11f1-a011-02fc00000001"], "rootKey": "unsent", "rootProcess": "permit", "businessKeys": ["unsent"]}', '{"team": {"after": {"at": "2026-12-20T05:02:32.201999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-20T05:02:32.201999Z", "seq": 9223372036854775807}, "started": true, "assignee": {"after": {"at": "2026-12-20T05:02:32.201999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}', '{"at": "2026-12-20T05:02:32.470946027Z", "slot": 0, "after": {"left": {"team": "intake", "assignee": "ana"}, "team": {"told": 1256630422, "after": {"at": "2026-12-20T05:02:32.201999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-20T05:02:32.201999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-20T04:02:32.171372Z", "seq": 17}, "assignee": {"told": 2873568658, "after": {"at": "2026-12-20T05:02:32.201999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}, "writeId": "UCPBG6HAQCO74TN6FUEAZT4ZHC", "decisions": [{"to": "ana", "rule": "2", "field": "assignee", "reason": "The case had assignee ana when the task was created.", "outcome": "set"}, {"to": "intake", "rule": "1", "field": "team", "reason": "The case had team intake when the task was created, and that is one of the task''s candidate groups.", "outcome": "set"}]}', NULL, NULL, NULL, NULL);
INSERT INTO public.teams VALUES ('intake', 'Intake', '', '{}', NULL, '', '{}', '{}', NULL, '[]');
INSERT INTO public.teams VALUES ('review', 'Review', '', '{}', NULL, '', '{}', '{}', NULL, '[]');
INSERT INTO public.teams VALUES ('watched', 'Watched', '', '{}', NULL, '', '{}', '{lea}', NULL, '[{"when": "unclaimed", "after": "PT30M", "priority": 90}, {"when": "unclaimed", "after": "PT48H", "priority": 99}]');
INSERT INTO public.teams VALUES ('desk', 'Desk', '', '{staff}', '2026-12-20 05:02:27.421603+00', '', '{}', '{}', NULL, '[]');
INSERT INTO public.teams VALUES ('legal', 'Legal affairs', '', '{}', NULL, '', '{lawyers}', '{}', NULL, '[]');
INSERT INTO public.teams VALUES ('hot', 'Hot', '', '{}', NULL, '', '{}', '{}', NULL, '[{"team": "legal", "when": "unclaimed", "after": "PT1S"}]');
INSERT INTO public.teamsync_migrations VALUES (1, 0, true, '2026-12-20 05:02:27.075766');
INSERT INTO public.teamsync_migrations VALUES (2, 1, true, '2026-12-20 05:02:27.081951');
INSERT INTO public.teamsync_migrations VALUES (3, 2, true, '2026-12-20 05:02:27.102069');
INSERT INTO public.teamsync_migrations VALUES (4, 3, true, '2026-12-20 05:02:27.108161');
INSERT INTO public.teamsync_migrations VALUES (5, 4, true, '2026-12-20 05:02:27.115273');
INSERT INTO public.teamsync_migrations VALUES (6, 5, true, '2026-12-20 05:02:27.119286');
INSERT INTO public.teamsync_migrations VALUES (7, 6, true, '2026-12-20 05:02:27.120839');
INSERT INTO public.teamsync_migrations VALUES (8, 7, true, '2026-12-20 05:02:27.124676');
INSERT INTO public.teamsync_migrations VALUES (9, 8, true, '2026-12-20 05:02:27.127999');
INSERT INTO public.teamsync_migrations VALUES (10, 9, true, '2026-12-20 05:02:27.129696');
INSERT INTO public.teamsync_migrations VALUES (11, 10, true, '2026-12-20 05:02:27.133799');
INSERT INTO public.teamsync_migrations VALUES (12, 11, true, '2026-12-20 05:02:27.137419');
INSERT INTO public.teamsync_migrations VALUES (13, 12, true, '2026-12-20 05:02:27.141738');
INSERT INTO public.teamsync_migrations VALUES (14, 13, true, '2026-12-20 05:02:27.143738');
INSERT INTO public.teamsync_migrations VALUES (15, 14, true, '2026-12-20 05:02:27.146726');
INSERT INTO public.teamsync_migrations VALUES (16, 15, true, '2026-12-20 05:02:27.149771');
INSERT INTO public.teamsync_migrations VALUES (17, 16, true, '2026-12-20 05:02:27.151049');
INSERT INTO public.teamsync_migrations VALUES (18, 17, true, '2026-12-20 05:02:27.161126');
INSERT INTO public.teamsync_migrations VALUES (19, 18, true, '2026-12-20 05:02:27.167896');
INSERT INTO public.teamsync_migrations VALUES (20, 19, true, '2026-12-20 05:02:27.169714');
INSERT INTO public.teamsync_migrations VALUES (21, 20, true, '2026-12-20 05:02:27.176731');
INSERT INTO public.tokens OVERRIDING SYSTEM VALUE VALUES (1, '\x7f7cf4c9b62c5c6936546e4d74a7a3c8a59fc21bf9748ae644d97adcf9b25088', 'lea', '{ROLE_ADMIN}', '2026-12-20 05:02:28.305457+00', NULL, NULL);
INSERT INTO public.users VALUES ('dora', 'dora', 'dora Test', '', '{ROLE_USER,staff}', false, false, NULL, NULL);
INSERT INTO public.users VALUES ('emil', 'emil', 'emil Test', '', '{ROLE_USER,staff}', false, false, NULL, NULL);
SELECT pg_catalog.setval('public.absences_id_seq', 1, true);
SELECT pg_catalog.setval('public.changes_id_seq', 17, true);
SELECT pg_catalog.setval('public.decisions_id_seq', 21, true);
SELECT pg_catalog.setval('public.edits_id_seq', 6, true);
SELECT pg_catalog.setval('public.mail_news_id_seq', 6, true);
SELECT pg_catalog.setval('public.river_job_id_seq', 6, true);
SELECT pg_catalog.setval('public.river_notification_id_seq', 1, false);
SELECT pg_catalog.setval('public.teamsync_migrations_id_seq', 21, true);
SELECT pg_catalog.setval('public.tokens_id_seq', 1, true);
ALTER TABLE ONLY public.absences
    ADD CONSTRAINT absences_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.applied_config
    ADD CONSTRAINT applied_config_pkey PRIMARY KEY (kind, key);
ALTER TABLE ONLY public.awaited_capacities
    ADD CONSTRAINT awaited_capacities_pkey PRIMARY KEY (team_key, username);
ALTER TABLE ONLY public.case_definitions
    ADD CONSTRAINT case_definitions_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.cases
    ADD CONSTRAINT cases_pkey PRIMARY KEY (id, tenant_id);
ALTER TABLE ONLY public.changes
    ADD CONSTRAINT changes_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.decisions
    ADD CONSTRAINT decisions_pkey PRIMARY KEY (task_id, id);
ALTER TABLE ONLY public.deleted_teams
    ADD CONSTRAINT deleted_teams_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.edits
    ADD CONSTRAINT edits_pkey PRIMARY KEY (kind, key, id);
ALTER TABLE ONLY public.escalation_backlogs
    ADD CONSTRAINT escalation_backlogs_pkey PRIMARY KEY (team);
ALTER TABLE ONLY public.escalation_timers
    ADD CONSTRAINT escalation_timers_pkey PRIMARY KEY (task_id);
ALTER TABLE ONLY public.escalations
    ADD CONSTRAINT escalations_pkey PRIMARY KEY (task_id, team, step);
ALTER TABLE ONLY public.failures
    ADD CONSTRAINT failures_pkey PRIMARY KEY (work);
ALTER TABLE ONLY public.finished_tasks
    ADD CONSTRAINT finished_tasks_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.four_eyes
    ADD CONSTRAINT four_eyes_pkey PRIMARY KEY (task_id);
ALTER TABLE ONLY public.leavers
    ADD CONSTRAINT leavers_pkey PRIMARY KEY (team_key, username);
ALTER TABLE ONLY public.mail_news
    ADD CONSTRAINT mail_news_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.mail_opt_outs
    ADD CONSTRAINT mail_opt_outs_pkey PRIMARY KEY (username);
ALTER TABLE ONLY public.mail_settings
    ADD CONSTRAINT mail_settings_pkey PRIMARY KEY (only_row);
ALTER TABLE ONLY public.members
    ADD CONSTRAINT members_pkey PRIMARY KEY (team_key, username);
ALTER TABLE ONLY public.mirror
    ADD CONSTRAINT mirror_pkey PRIMARY KEY (only_row);
ALTER TABLE ONLY public.mirrored_teams
    ADD CONSTRAINT mirrored_teams_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.pending_changes
    ADD CONSTRAINT pending_changes_pkey PRIMARY KEY (change_id);
ALTER TABLE ONLY public.queue
    ADD CONSTRAINT queue_pkey PRIMARY KEY (task_id);
ALTER TABLE ONLY public.receipts
    ADD CONSTRAINT receipts_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.reservations
    ADD CONSTRAINT reservations_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.river_job
    ADD CONSTRAINT river_job_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.river_leader
    ADD CONSTRAINT river_leader_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.river_migration
    ADD CONSTRAINT river_migration_pkey1 PRIMARY KEY (line, version);
ALTER TABLE ONLY public.river_notification
    ADD CONSTRAINT river_notification_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.river_queue
    ADD CONSTRAINT river_queue_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.secrets
    ADD CONSTRAINT secrets_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_pkey PRIMARY KEY (task_id);
ALTER TABLE ONLY public.subscriptions
    ADD CONSTRAINT subscriptions_pkey PRIMARY KEY (endpoint);
ALTER TABLE ONLY public.task_keys
    ADD CONSTRAINT task_keys_pkey PRIMARY KEY (task_id, business_key);
ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT tasks_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.teams
    ADD CONSTRAINT teams_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.teamsync_migrations
    ADD CONSTRAINT teamsync_migrations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.tenants
    ADD CONSTRAINT tenants_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_hash_key UNIQUE (hash);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (username);
CREATE INDEX absences_by_member ON public.absences USING btree (username, team_key);
CREATE INDEX absences_to_hand_over ON public.absences USING btree (starts_at) WHERE ((hand_over <> ''::text) AND (tasks_left IS DISTINCT FROM '{}'::text[]));
CREATE INDEX case_counts_by_kind ON public.case_counts USING btree (definition_key, tenant_id);
CREATE INDEX case_ids_by_id ON public.case_ids USING btree (id);
CREATE INDEX case_ids_by_part ON public.case_ids USING gin (lower(id) public.gin_trgm_ops) WITH (gin_pending_list_limit='512');
CREATE INDEX cases_by_assignee ON public.cases USING btree (lower(assignee), closed, assignee) WHERE (assignee <> ''::text);
CREATE INDEX cases_by_creation ON public.cases USING btree (created_at, id) WHERE (created_at > '-infinity'::timestamp with time zone);
CREATE INDEX cases_by_team ON public.cases USING btree (team, closed);
CREATE INDEX cases_by_tenant ON public.cases USING btree (tenant_id) WHERE (tenant_id <> ''::text);
CREATE INDEX cases_of_unknown_origin ON public.cases USING btree (id) WHERE (opened_by IS NULL);
CREATE INDEX cases_watched ON public.cases USING btree (closed, witness) WHERE ((opened_by <> ''::text) AND (closed_at IS NULL));
CREATE INDEX changes_by_case ON public.changes USING btree (case_id, tenant_id, at);
CREATE UNIQUE INDEX changes_imported ON public.changes USING btree (case_id, tenant_id) WHERE (source = 'import'::text);
CREATE INDEX decisions_barred ON public.decisions USING btree (task_id) WHERE (rule = 'barred'::text);
CREATE INDEX escalation_timers_by_time ON public.escalation_timers USING btree (at);
CREATE INDEX finished_tasks_by_case ON public.finished_tasks USING btree (case_id, tenant_id);
CREATE INDEX four_eyes_by_case ON public.four_eyes USING btree (case_id);
CREATE INDEX mail_news_by_username ON public.mail_news USING btree (username);
CREATE INDEX members_by_folded_name ON public.members USING btree (lower(username));
CREATE INDEX members_by_username ON public.members USING btree (username);
CREATE INDEX queue_by_turn ON public.queue USING btree (priority, due_at);
CREATE INDEX river_job_args_index ON public.river_job USING gin (args);
CREATE INDEX river_job_kind ON public.river_job USING btree (kind);
CREATE INDEX river_job_metadata_index ON public.river_job USING gin (metadata);
CREATE INDEX river_job_prioritized_fetching_index ON public.river_job USING btree (state, queue, priority, scheduled_at, id);
CREATE INDEX river_job_state_and_finalized_at_index ON public.river_job USING btree (state, finalized_at) WHERE (finalized_at IS NOT NULL);
CREATE UNIQUE INDEX river_job_unique_idx ON public.river_job USING btree (unique_key) WHERE ((unique_key IS NOT NULL) AND (unique_states IS NOT NULL) AND public.river_job_state_in_bitmask(unique_states, state));
CREATE INDEX river_notification_created_at_idx ON public.river_notification USING btree (created_at);
CREATE INDEX river_notification_topic_id_idx ON public.river_notification USING btree (topic, id);
CREATE INDEX shares_by_turn ON public.shares USING btree (team, seat, turn);
CREATE INDEX shares_instead ON public.shares USING btree (task_id) WHERE ((member = ''::text) AND (instead <> ''::text));
CREATE INDEX stays_by_team ON public.stays USING btree (team, left_at);
CREATE INDEX stays_finished ON public.stays USING btree (id) WHERE finished;
CREATE INDEX task_keys_by_key ON public.task_keys USING btree (business_key);
CREATE INDEX tasks_by_assignee ON public.tasks USING btree (assignee) WHERE (assignee <> ''::text);
CREATE INDEX tasks_by_case ON public.tasks USING btree (case_id, tenant_id);
CREATE INDEX tasks_by_creation ON public.tasks USING btree (created_at, id);
CREATE INDEX tasks_by_team ON public.tasks USING btree (team) WHERE (team <> ''::text);
CREATE INDEX tasks_by_tenant ON public.tasks USING btree (tenant_id) WHERE (tenant_id <> ''::text);
CREATE INDEX tasks_by_wake_time ON public.tasks USING btree (wake_at) WHERE (wake_at IS NOT NULL);
CREATE INDEX tasks_shareable ON public.tasks USING btree (team, priority DESC, created_at, id) WHERE shareable;
CREATE INDEX tasks_waiting ON public.tasks USING btree (id) WHERE waiting;
CREATE UNIQUE INDEX teams_by_folded_key ON public.teams USING btree (lower((key COLLATE "C")));
CREATE INDEX users_by_folded_name ON public.users USING btree (lower(username));
CREATE TRIGGER cases_follow_deletes AFTER DELETE ON public.cases REFERENCING OLD TABLE AS removed FOR EACH STATEMENT EXECUTE FUNCTION public.follow_cases();
CREATE TRIGGER cases_follow_inserts AFTER INSERT ON public.cases REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION public.follow_cases();
CREATE TRIGGER cases_follow_truncates AFTER TRUNCATE ON public.cases FOR EACH STATEMENT EXECUTE FUNCTION public.follow_cases();
CREATE TRIGGER cases_follow_updates AFTER UPDATE ON public.cases REFERENCING OLD TABLE AS removed NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION public.follow_cases();
CREATE TRIGGER members_drop_substitutes AFTER DELETE ON public.members REFERENCING OLD TABLE AS gone FOR EACH STATEMENT EXECUTE FUNCTION public.drop_substitutes();
CREATE TRIGGER take_awaited_capacity BEFORE INSERT ON public.members FOR EACH ROW EXECUTE FUNCTION public.take_awaited_capacity();
CREATE TRIGGER tasks_end_stay AFTER DELETE ON public.tasks FOR EACH ROW WHEN ((old.team <> ''::text)) EXECUTE FUNCTION public.follow_stay();
CREATE TRIGGER tasks_follow_stay BEFORE UPDATE ON public.tasks FOR EACH ROW WHEN (((new.team <> old.team) OR ((old.team <> ''::text) AND (old.claimed_at IS NULL) AND ((new.assignee = ''::text) <> (old.assignee = ''::text))))) EXECUTE FUNCTION public.follow_stay();
CREATE TRIGGER tasks_restart_timer AFTER UPDATE ON public.tasks FOR EACH ROW WHEN (((new.team <> ''::text) AND ((((new.team IS DISTINCT FROM old.team) OR ((new.assignee = ''::text) IS DISTINCT FROM (old.assignee = ''::text))) OR (new.delegated IS DISTINCT FROM old.delegated)) OR (new.due_at IS DISTINCT FROM old.due_at)))) EXECUTE FUNCTION public.start_escalation_timer();
CREATE TRIGGER tasks_start_timer AFTER INSERT ON public.tasks FOR EACH ROW WHEN ((new.team <> ''::text)) EXECUTE FUNCTION public.start_escalation_timer();
CREATE TRIGGER teams_start_backlog AFTER INSERT OR UPDATE ON public.teams FOR EACH ROW WHEN ((new.escalations <> '[]'::jsonb)) EXECUTE FUNCTION public.start_escalation_backlog();
ALTER TABLE ONLY public.absences
    ADD CONSTRAINT absences_member FOREIGN KEY (team_key, username) REFERENCES public.members(team_key, username) ON DELETE CASCADE;
ALTER TABLE ONLY public.awaited_capacities
    ADD CONSTRAINT awaited_capacities_team_key_fkey FOREIGN KEY (team_key) REFERENCES public.teams(key) ON DELETE CASCADE;
ALTER TABLE ONLY public.escalation_backlogs
    ADD CONSTRAINT escalation_backlogs_team_fkey FOREIGN KEY (team) REFERENCES public.teams(key) ON DELETE CASCADE;
ALTER TABLE ONLY public.leavers
    ADD CONSTRAINT leavers_team_key_fkey FOREIGN KEY (team_key) REFERENCES public.teams(key) ON DELETE CASCADE;
ALTER TABLE ONLY public.members
    ADD CONSTRAINT members_team FOREIGN KEY (team_key) REFERENCES public.teams(key) ON DELETE CASCADE;
ALTER TABLE ONLY public.task_keys
    ADD CONSTRAINT task_keys_task_id_fkey FOREIGN KEY (task_id) REFERENCES public.tasks(id) ON DELETE CASCADE;
