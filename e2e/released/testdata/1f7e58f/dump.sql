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
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.absences (
    id bigint NOT NULL,
    team_key text NOT NULL,
    username text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    substitute text NOT NULL,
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
CREATE TABLE public.case_definitions (
    key text NOT NULL,
    can_have_assignee boolean NOT NULL,
    auto_assign_tasks boolean NOT NULL,
    candidate_teams_only boolean NOT NULL,
    process_definition_keys text[] NOT NULL,
    CONSTRAINT case_definitions_flags CHECK ((can_have_assignee OR (NOT auto_assign_tasks)))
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
    created_at timestamp with time zone DEFAULT now() NOT NULL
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
    actor text DEFAULT ''::text NOT NULL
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
CREATE TABLE public.members (
    team_key text NOT NULL,
    username text NOT NULL,
    capacity integer,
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
CREATE TABLE public.subscriptions (
    endpoint text NOT NULL,
    types text[] NOT NULL
);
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
    intent jsonb
)
WITH (fillfactor='70');
CREATE TABLE public.teams (
    key text NOT NULL,
    title text NOT NULL,
    distribution text DEFAULT ''::text NOT NULL,
    CONSTRAINT teams_distribution CHECK ((distribution = ANY (ARRAY[''::text, 'round-robin'::text, 'least-loaded'::text]))),
    CONSTRAINT teams_key_shape CHECK ((key ~ '^[a-z0-9_-]{1,255}$'::text))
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
CREATE TABLE public.tokens (
    id bigint NOT NULL,
    hash bytea NOT NULL,
    username text NOT NULL,
    roles text[] NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    expires_at timestamp with time zone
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
    signed_in boolean DEFAULT false NOT NULL
);
ALTER TABLE ONLY public.river_job ALTER COLUMN id SET DEFAULT nextval('public.river_job_id_seq'::regclass);
ALTER TABLE ONLY public.river_notification ALTER COLUMN id SET DEFAULT nextval('public.river_notification_id_seq'::regclass);
INSERT INTO public.absences OVERRIDING SYSTEM VALUE VALUES (1, 'desk', 'ben', '2026-12-18 19:24:57+00', '2026-12-25 19:24:57+00', '');
INSERT INTO public.applied_config VALUES ('team', 'desk', 'a49d054603e230c4ab3ee34911c9d0145be55bf7a4e4dc2f1cc665873a03444a');
INSERT INTO public.applied_config VALUES ('team', 'intake', 'f160b3d6cea9f6cb69f76a3d21c14840569bb1422005e476bdaf64fa9cbc6798');
INSERT INTO public.applied_config VALUES ('team', 'legal', '8cf0b2ccabf049c7c9fd860aea4f1f71933398d9cb6a2c95d68d6c1a8a8ef65f');
INSERT INTO public.applied_config VALUES ('team', 'review', 'e9cd1429a5ca9f07b38b2ff852ca6b6b40db0c4d96f7127382344922cd9c1ab4');
INSERT INTO public.applied_config VALUES ('case-definition', 'permit', '10cc63005f2818c33ec35056104d94d43e3553cdff4ca79c04c00c4541bb56e6');
INSERT INTO public.case_definitions VALUES ('permit', true, true, false, '{}');
INSERT INTO public.cases VALUES ('', 'follows', 'permit', 'ana', 'intake', NULL, NULL, '2026-12-18 18:24:57.424783+00', '2026-12-18 19:24:57.448263+00');
INSERT INTO public.cases VALUES ('', 'by-hand', 'permit', 'ana', 'intake', NULL, NULL, '2026-12-18 18:24:58.790215+00', '2026-12-18 19:24:58.791057+00');
INSERT INTO public.cases VALUES ('', 'given-back', 'permit', 'ana', 'intake', NULL, NULL, '2026-12-18 18:24:59.30849+00', '2026-12-18 19:24:59.31404+00');
INSERT INTO public.cases VALUES ('', 'shared', 'permit', '', 'desk', NULL, NULL, '2026-12-18 18:25:00.185417+00', '2026-12-18 19:25:00.186075+00');
INSERT INTO public.cases VALUES ('', 'stuck', 'permit', 'dev', 'intake', NULL, NULL, '2026-12-18 19:25:02.041591+00', '2026-12-18 19:24:59.814219+00');
INSERT INTO public.cases VALUES ('', 'written', 'permit', 'ana', 'intake', NULL, NULL, '2026-12-18 18:25:04.632806+00', '2026-12-18 19:25:04.633389+00');
INSERT INTO public.cases VALUES ('', 'unsent', 'permit', 'ana', 'intake', NULL, NULL, '2026-12-18 18:25:05.032577+00', '2026-12-18 19:25:05.033427+00');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (1, '', 'follows', '2026-12-18 18:24:57.424783+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (2, '', 'by-hand', '2026-12-18 18:24:58.790215+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (3, '', 'given-back', '2026-12-18 18:24:59.30849+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (4, '', 'stuck', '2026-12-18 18:24:59.813611+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (5, '', 'shared', '2026-12-18 18:25:00.185417+00', '', 'desk', NULL, NULL, false, false, 'webhook', '');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (6, '', 'stuck', '2026-12-18 19:25:02.041591+00', 'dev', 'intake', NULL, NULL, false, false, 'webhook', '');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (7, '', 'written', '2026-12-18 18:25:04.632806+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (8, '', 'unsent', '2026-12-18 18:25:05.032577+00', 'ana', 'intake', NULL, NULL, false, false, 'webhook', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (1, 'b60343c5-fb18-11f1-8806-02fc00000001', '2026-12-18 19:24:58.68858+00', 'assignee', 'set', '2', '', 'ana', 'The case had assignee ana when the task was created.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (2, 'b60343c5-fb18-11f1-8806-02fc00000001', '2026-12-18 19:24:58.68858+00', 'team', 'set', '1', '', 'intake', 'The case had team intake when the task was created, and that is one of the task''s candidate groups.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (3, 'b6b26f9c-fb18-11f1-8806-02fc00000001', '2026-12-18 19:24:59.215312+00', 'assignee', 'set', '2', '', 'ana', 'The case had assignee ana when the task was created.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (4, 'b6b26f9c-fb18-11f1-8806-02fc00000001', '2026-12-18 19:24:59.215312+00', 'team', 'set', '1', '', 'intake', 'The case had team intake when the task was created, and that is one of the task''s candidate groups.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (5, 'b7054aaa-fb18-11f1-8806-02fc00000001', '2026-12-18 19:24:59.728254+00', 'assignee', 'set', '2', '', 'ana', 'The case had assignee ana when the task was created.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (6, 'b7054aaa-fb18-11f1-8806-02fc00000001', '2026-12-18 19:24:59.728254+00', 'team', 'set', '1', '', 'intake', 'The case had team intake when the task was created, and that is one of the task''s candidate groups.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (7, 'b74d4f4a-fb18-11f1-8806-02fc00000001', '2026-12-18 19:25:00.129787+00', 'assignee', 'set', '2', '', 'ana', 'The case had assignee ana when the task was created.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (8, 'b74d4f4a-fb18-11f1-8806-02fc00000001', '2026-12-18 19:25:00.129787+00', 'team', 'set', '1', '', 'intake', 'The case had team intake when the task was created, and that is one of the task''s candidate groups.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (9, 'b786aee1-fb18-11f1-8806-02fc00000001', '2026-12-18 19:25:00.440091+00', 'assignee', 'set', 'sharing', '', 'ana', 'Team desk shares out tasks round-robin, and it was the turn of ana.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (10, 'b786aee1-fb18-11f1-8806-02fc00000001', '2026-12-18 19:25:00.440091+00', 'team', 'set', '1', '', 'desk', 'The case had team desk when the task was created, and that is one of the task''s candidate groups.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (11, 'b6b26f9c-fb18-11f1-8806-02fc00000001', '2026-12-18 19:25:01.13258+00', 'assignee', 'manual', '6', 'ana', 'cleo', 'Somebody set the assignee to cleo.', '');
INSERT INTO public.decisions OVERRIDING SYSTEM VALUE VALUES (12, 'b7054aaa-fb18-11f1-8806-02fc00000001', '2026-12-18 19:25:01.141653+00', 'assignee', 'manual', '6', 'ana', '', 'Somebody cleared the assignee.', '');
INSERT INTO public.edits OVERRIDING SYSTEM VALUE VALUES (1, 'team', 'desk', '2026-12-18 19:24:57.384688+00', 'lea', 'absence-added', 'ben from 2026-12-18T19:24:57Z until 2026-12-25T19:24:57Z');
INSERT INTO public.members VALUES ('desk', 'ana', NULL);
INSERT INTO public.members VALUES ('desk', 'ben', NULL);
INSERT INTO public.members VALUES ('desk', 'cleo', NULL);
INSERT INTO public.members VALUES ('intake', 'ana', NULL);
INSERT INTO public.members VALUES ('intake', 'ben', NULL);
INSERT INTO public.members VALUES ('legal', 'dev', NULL);
INSERT INTO public.members VALUES ('review', 'ben', NULL);
INSERT INTO public.members VALUES ('review', 'cleo', NULL);
INSERT INTO public.queue VALUES ('b74d4f4a-fb18-11f1-8806-02fc00000001', 1, true, false, 6, NULL, '2026-12-18 19:25:02.104261+00', '2026-12-18 19:25:07.728037+00', NULL, false, 3, 'start instance: the engine answered 500 RestException: Cannot instantiate process definition teamsync.write:1:b55c5552-fb18-11f1-8806-02fc00000001: org.camunda.bpm.engine.ProcessEngineException: ENGINE-03051 There was an exception while invoking the TaskListener. Message: ''Unknown property used in expression: ${task.assignee == ''dev'' ? noSuchBean.call() : null}. Cause: Cannot resolve identifier ''noSuchBean''''');
INSERT INTO public.queue VALUES ('ba307263-fb18-11f1-8806-02fc00000001', 0, true, false, NULL, NULL, '2026-12-18 19:25:04.757496+00', '2026-12-18 19:25:14.796566+00', 'LFRHNRHGFAW2GAFFXGUCSGVIM6', false, 0, '');
INSERT INTO public.queue VALUES ('ba6e8cea-fb18-11f1-8806-02fc00000001', 0, true, false, NULL, NULL, '2026-12-18 19:25:05.149843+00', '2026-12-18 19:25:15.242175+00', 'G3PDK427S7OKNZ7RFC6KL3MX6D', false, 0, '');
INSERT INTO public.receipts VALUES ('webhook:test_gq3ehwpom2ch', '2026-12-18 19:24:57.448263+00');
INSERT INTO public.receipts VALUES ('webhook:test_4rh6xl3vm4si', '2026-12-18 19:24:58.791057+00');
INSERT INTO public.receipts VALUES ('webhook:test_kjpjrofmyv42', '2026-12-18 19:24:59.31404+00');
INSERT INTO public.receipts VALUES ('webhook:test_ymbbdfv43z3g', '2026-12-18 19:24:59.814219+00');
INSERT INTO public.receipts VALUES ('webhook:test_anpocqpsyepm', '2026-12-18 19:25:00.186075+00');
INSERT INTO public.receipts VALUES ('webhook:test_ubxizkuxirkj', '2026-12-18 19:25:02.092526+00');
INSERT INTO public.receipts VALUES ('webhook:test_kv6g6s7ehv3n', '2026-12-18 19:25:04.633389+00');
INSERT INTO public.receipts VALUES ('webhook:test_kyng6lr4yln3', '2026-12-18 19:25:05.033427+00');
INSERT INTO public.river_job VALUES (1, 'retryable', 2, 17, '2026-12-18 19:25:00.866734+00', '2026-12-18 19:24:58.702304+00', NULL, '2026-12-18 19:25:17.655365+00', 1, '{"body": "{\"type\":\"task.changed\",\"timestamp\":\"2026-12-18T19:24:58.701375Z\",\"data\":{\"name\":\"Task\",\"caseId\":\"follows\",\"taskId\":\"b60343c5-fb18-11f1-8806-02fc00000001\",\"changes\":[{\"to\":\"ana\",\"from\":null,\"rule\":\"2\",\"field\":\"assignee\",\"reason\":\"The case had assignee ana when the task was created.\",\"outcome\":\"set\"},{\"to\":\"intake\",\"from\":null,\"rule\":\"1\",\"field\":\"team\",\"reason\":\"The case had team intake when the task was created, and that is one of the task''s candidate groups.\",\"outcome\":\"set\"}],\"processInstanceId\":\"b6028072-fb18-11f1-8806-02fc00000001\",\"taskDefinitionKey\":\"task\",\"processDefinitionKey\":\"permit\"}}", "type": "task.changed", "subject": "b60343c5-fb18-11f1-8806-02fc00000001", "webhookId": "msg_72SE4YWTLKTGZXUA7HZO6ZBLA7"}', '{vm_2026_12_18T19_24_55_422703,vm_2026_12_18T19_24_55_422703}', '{"{\"at\": \"2026-12-18T19:24:59.773994936Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 1}","{\"at\": \"2026-12-18T19:25:00.868892775Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 2}"}', 'teamsync_message', '{}', 'inbox', '{}', NULL, NULL);
INSERT INTO public.river_job VALUES (2, 'retryable', 2, 17, '2026-12-18 19:25:00.866734+00', '2026-12-18 19:24:59.22209+00', NULL, '2026-12-18 19:25:16.610417+00', 1, '{"body": "{\"type\":\"task.changed\",\"timestamp\":\"2026-12-18T19:24:59.221358Z\",\"data\":{\"name\":\"Task\",\"caseId\":\"by-hand\",\"taskId\":\"b6b26f9c-fb18-11f1-8806-02fc00000001\",\"changes\":[{\"to\":\"ana\",\"from\":null,\"rule\":\"2\",\"field\":\"assignee\",\"reason\":\"The case had assignee ana when the task was created.\",\"outcome\":\"set\"},{\"to\":\"intake\",\"from\":null,\"rule\":\"1\",\"field\":\"team\",\"reason\":\"The case had team intake when the task was created, and that is one of the task''s candidate groups.\",\"outcome\":\"set\"}],\"processInstanceId\":\"b6b1d359-fb18-11f1-8806-02fc00000001\",\"taskDefinitionKey\":\"task\",\"processDefinitionKey\":\"permit\"}}", "type": "task.changed", "subject": "b6b26f9c-fb18-11f1-8806-02fc00000001", "webhookId": "msg_5GWTNK7JMY4VLJ3WCPU6I5HH5O"}', '{vm_2026_12_18T19_24_55_422703,vm_2026_12_18T19_24_55_422703}', '{"{\"at\": \"2026-12-18T19:24:59.774758658Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 1}","{\"at\": \"2026-12-18T19:25:00.868335941Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 2}"}', 'teamsync_message', '{}', 'inbox', '{}', NULL, NULL);
INSERT INTO public.river_job VALUES (3, 'retryable', 2, 17, '2026-12-18 19:25:00.866734+00', '2026-12-18 19:24:59.730229+00', NULL, '2026-12-18 19:25:18.140795+00', 1, '{"body": "{\"type\":\"task.changed\",\"timestamp\":\"2026-12-18T19:24:59.729808Z\",\"data\":{\"name\":\"Task\",\"caseId\":\"given-back\",\"taskId\":\"b7054aaa-fb18-11f1-8806-02fc00000001\",\"changes\":[{\"to\":\"ana\",\"from\":null,\"rule\":\"2\",\"field\":\"assignee\",\"reason\":\"The case had assignee ana when the task was created.\",\"outcome\":\"set\"},{\"to\":\"intake\",\"from\":null,\"rule\":\"1\",\"field\":\"team\",\"reason\":\"The case had team intake when the task was created, and that is one of the task''s candidate groups.\",\"outcome\":\"set\"}],\"processInstanceId\":\"b704fc87-fb18-11f1-8806-02fc00000001\",\"taskDefinitionKey\":\"task\",\"processDefinitionKey\":\"permit\"}}", "type": "task.changed", "subject": "b7054aaa-fb18-11f1-8806-02fc00000001", "webhookId": "msg_PFVRKMYDNT4FW26GLY2C7FL7DQ"}', '{vm_2026_12_18T19_24_55_422703,vm_2026_12_18T19_24_55_422703}', '{"{\"at\": \"2026-12-18T19:24:59.773968897Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 1}","{\"at\": \"2026-12-18T19:25:00.868796895Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 2}"}', 'teamsync_message', '{}', 'inbox', '{}', NULL, NULL);
INSERT INTO public.river_job VALUES (7, 'retryable', 2, 17, '2026-12-18 19:25:02.984693+00', '2026-12-18 19:25:01.143312+00', NULL, '2026-12-18 19:25:17.692675+00', 1, '{"body": "{\"type\":\"task.changed\",\"timestamp\":\"2026-12-18T19:25:01.142967Z\",\"data\":{\"name\":\"Task\",\"caseId\":\"given-back\",\"taskId\":\"b7054aaa-fb18-11f1-8806-02fc00000001\",\"changes\":[{\"to\":null,\"from\":\"ana\",\"rule\":\"6\",\"field\":\"assignee\",\"reason\":\"Somebody cleared the assignee.\",\"outcome\":\"manual\"}],\"processInstanceId\":\"b704fc87-fb18-11f1-8806-02fc00000001\",\"taskDefinitionKey\":\"task\",\"processDefinitionKey\":\"permit\"}}", "type": "task.changed", "subject": "b7054aaa-fb18-11f1-8806-02fc00000001", "webhookId": "msg_YZSDK3CCHRMWF3AKDX27TJ64FG"}', '{vm_2026_12_18T19_24_55_422703,vm_2026_12_18T19_24_55_422703}', '{"{\"at\": \"2026-12-18T19:25:01.943903336Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 1}","{\"at\": \"2026-12-18T19:25:02.98598738Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 2}"}', 'teamsync_message', '{}', 'inbox', '{}', NULL, NULL);
INSERT INTO public.river_job VALUES (6, 'retryable', 2, 17, '2026-12-18 19:25:02.984693+00', '2026-12-18 19:25:01.134421+00', NULL, '2026-12-18 19:25:18.408526+00', 1, '{"body": "{\"type\":\"task.changed\",\"timestamp\":\"2026-12-18T19:25:01.133985Z\",\"data\":{\"name\":\"Task\",\"caseId\":\"by-hand\",\"taskId\":\"b6b26f9c-fb18-11f1-8806-02fc00000001\",\"changes\":[{\"to\":\"cleo\",\"from\":\"ana\",\"rule\":\"6\",\"field\":\"assignee\",\"reason\":\"Somebody set the assignee to cleo.\",\"outcome\":\"manual\"}],\"processInstanceId\":\"b6b1d359-fb18-11f1-8806-02fc00000001\",\"taskDefinitionKey\":\"task\",\"processDefinitionKey\":\"permit\"}}", "type": "task.changed", "subject": "b6b26f9c-fb18-11f1-8806-02fc00000001", "webhookId": "msg_SZOWIQ2I3ZUNUKYSMNHV6DH6UJ"}', '{vm_2026_12_18T19_24_55_422703,vm_2026_12_18T19_24_55_422703}', '{"{\"at\": \"2026-12-18T19:25:01.94442286Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 1}","{\"at\": \"2026-12-18T19:25:02.98620047Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 2}"}', 'teamsync_message', '{}', 'inbox', '{}', NULL, NULL);
INSERT INTO public.river_job VALUES (5, 'retryable', 2, 17, '2026-12-18 19:25:01.942266+00', '2026-12-18 19:25:00.454639+00', NULL, '2026-12-18 19:25:17.701465+00', 1, '{"body": "{\"type\":\"task.changed\",\"timestamp\":\"2026-12-18T19:25:00.453776Z\",\"data\":{\"name\":\"Task\",\"caseId\":\"shared\",\"taskId\":\"b786aee1-fb18-11f1-8806-02fc00000001\",\"changes\":[{\"to\":\"ana\",\"from\":null,\"rule\":\"sharing\",\"field\":\"assignee\",\"reason\":\"Team desk shares out tasks round-robin, and it was the turn of ana.\",\"outcome\":\"set\"},{\"to\":\"desk\",\"from\":null,\"rule\":\"1\",\"field\":\"team\",\"reason\":\"The case had team desk when the task was created, and that is one of the task''s candidate groups.\",\"outcome\":\"set\"}],\"processInstanceId\":\"b78660be-fb18-11f1-8806-02fc00000001\",\"taskDefinitionKey\":\"task\",\"processDefinitionKey\":\"permit\"}}", "type": "task.changed", "subject": "b786aee1-fb18-11f1-8806-02fc00000001", "webhookId": "msg_TBNYWNAWPWE7H5K57XPGODZXGA"}', '{vm_2026_12_18T19_24_55_422703,vm_2026_12_18T19_24_55_422703}', '{"{\"at\": \"2026-12-18T19:25:00.868370586Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 1}","{\"at\": \"2026-12-18T19:25:01.94430556Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 2}"}', 'teamsync_message', '{}', 'inbox', '{}', NULL, NULL);
INSERT INTO public.river_job VALUES (4, 'retryable', 2, 17, '2026-12-18 19:25:01.942266+00', '2026-12-18 19:25:00.131865+00', NULL, '2026-12-18 19:25:18.864785+00', 1, '{"body": "{\"type\":\"task.changed\",\"timestamp\":\"2026-12-18T19:25:00.131325Z\",\"data\":{\"name\":\"Task\",\"caseId\":\"stuck\",\"taskId\":\"b74d4f4a-fb18-11f1-8806-02fc00000001\",\"changes\":[{\"to\":\"ana\",\"from\":null,\"rule\":\"2\",\"field\":\"assignee\",\"reason\":\"The case had assignee ana when the task was created.\",\"outcome\":\"set\"},{\"to\":\"intake\",\"from\":null,\"rule\":\"1\",\"field\":\"team\",\"reason\":\"The case had team intake when the task was created, and that is one of the task''s candidate groups.\",\"outcome\":\"set\"}],\"processInstanceId\":\"b74d0127-fb18-11f1-8806-02fc00000001\",\"taskDefinitionKey\":\"task\",\"processDefinitionKey\":\"permit\"}}", "type": "task.changed", "subject": "b74d4f4a-fb18-11f1-8806-02fc00000001", "webhookId": "msg_BQZJKNY7Q4DLJGVD4EYWZZ6WBT"}', '{vm_2026_12_18T19_24_55_422703,vm_2026_12_18T19_24_55_422703}', '{"{\"at\": \"2026-12-18T19:25:00.868656161Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 1}","{\"at\": \"2026-12-18T19:25:01.943881244Z\", \"error\": \"the endpoint answered 503 Service Unavailable\", \"trace\": \"\", \"attempt\": 2}"}', 'teamsync_message', '{}', 'inbox', '{}', NULL, NULL);
INSERT INTO public.river_leader VALUES ('2026-12-18 19:24:55.447771+00', '2026-12-18 19:25:15.47191+00', 'vm_2026_12_18T19_24_55_422703', 'default');
INSERT INTO public.river_migration VALUES ('main', 1, '2026-12-18 19:24:55.31689+00');
INSERT INTO public.river_migration VALUES ('main', 2, '2026-12-18 19:24:55.322148+00');
INSERT INTO public.river_migration VALUES ('main', 3, '2026-12-18 19:24:55.335694+00');
INSERT INTO public.river_migration VALUES ('main', 4, '2026-12-18 19:24:55.344626+00');
INSERT INTO public.river_migration VALUES ('main', 5, '2026-12-18 19:24:55.350644+00');
INSERT INTO public.river_migration VALUES ('main', 6, '2026-12-18 19:24:55.370126+00');
INSERT INTO public.river_migration VALUES ('main', 7, '2026-12-18 19:24:55.377453+00');
INSERT INTO public.river_migration VALUES ('main', 8, '2026-12-18 19:24:55.390626+00');
INSERT INTO public.river_queue VALUES ('inbox', '2026-12-18 19:24:55.450394+00', '{}', NULL, '2026-12-18 19:24:55.450394+00');
INSERT INTO public.shares VALUES ('b786aee1-fb18-11f1-8806-02fc00000001', 'desk', 'ana', 'ana', 1, '2026-12-18 19:25:00.345115+00', '', 'Team desk shares out tasks round-robin, and it was the turn of ana.', '{}');
INSERT INTO public.subscriptions VALUES ('inbox', '{case.changed,task.changed}');
INSERT INTO public.task_keys VALUES ('b60343c5-fb18-11f1-8806-02fc00000001', '', 'follows');
INSERT INTO public.task_keys VALUES ('b6b26f9c-fb18-11f1-8806-02fc00000001', '', 'by-hand');
INSERT INTO public.task_keys VALUES ('b7054aaa-fb18-11f1-8806-02fc00000001', '', 'given-back');
INSERT INTO public.task_keys VALUES ('b74d4f4a-fb18-11f1-8806-02fc00000001', '', 'stuck');
INSERT INTO public.task_keys VALUES ('b786aee1-fb18-11f1-8806-02fc00000001', '', 'shared');
INSERT INTO public.task_keys VALUES ('ba307263-fb18-11f1-8806-02fc00000001', '', 'written');
INSERT INTO public.task_keys VALUES ('ba6e8cea-fb18-11f1-8806-02fc00000001', '', 'unsent');
INSERT INTO public.tasks VALUES ('b60343c5-fb18-11f1-8806-02fc00000001', 'Task', 'task', 'permit:1:b04a92bb-fb18-11f1-8806-02fc00000001', 'permit', 'b6028072-fb18-11f1-8806-02fc00000001', 'follows', '', 'follows', 'ana', '', 'intake', 50, NULL, '2026-12-18 19:24:57.665+00', '2026-12-18 19:24:58.665+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"rootKey": "follows", "rootProcess": "permit", "businessKeys": ["follows"]}', '{"left": {"team": "intake", "assignee": "ana"}, "team": {"told": 1256630422, "after": {"at": "2026-12-18T19:24:57.665999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-18T19:24:57.665999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-18T18:24:57.424783Z", "seq": 1}, "assignee": {"told": 2873568658, "after": {"at": "2026-12-18T19:24:57.665999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}', NULL);
INSERT INTO public.tasks VALUES ('b6b26f9c-fb18-11f1-8806-02fc00000001', 'Task', 'task', 'permit:1:b04a92bb-fb18-11f1-8806-02fc00000001', 'permit', 'b6b1d359-fb18-11f1-8806-02fc00000001', 'by-hand', '', 'by-hand', 'cleo', '', 'intake', 50, NULL, '2026-12-18 19:24:58.812+00', '2026-12-18 19:25:00.492+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"rootKey": "by-hand", "rootProcess": "permit", "businessKeys": ["by-hand"]}', '{"left": {"team": "intake", "assignee": "cleo"}, "team": {"told": 1256630422, "after": {"at": "2026-12-18T19:24:58.812999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-18T19:24:58.812999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-18T18:24:58.790215Z", "seq": 2}, "assignee": {"told": 1548623103, "after": {"at": "2026-12-18T19:24:58.812999Z", "seq": 9223372036854775807}, "value": "cleo", "origin": "manual"}, "candidateTeams": ["intake", "desk"]}', NULL);
INSERT INTO public.tasks VALUES ('b7054aaa-fb18-11f1-8806-02fc00000001', 'Task', 'task', 'permit:1:b04a92bb-fb18-11f1-8806-02fc00000001', 'permit', 'b704fc87-fb18-11f1-8806-02fc00000001', 'given-back', '', 'given-back', '', '', 'intake', 50, NULL, '2026-12-18 19:24:59.356+00', '2026-12-18 19:25:00.525+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"rootKey": "given-back", "rootProcess": "permit", "businessKeys": ["given-back"]}', '{"left": {"team": "intake"}, "team": {"told": 1256630422, "after": {"at": "2026-12-18T19:24:59.356999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-18T19:24:59.356999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-18T18:24:59.30849Z", "seq": 3}, "assignee": {"told": 386312510, "after": {"at": "2026-12-18T19:24:59.356999Z", "seq": 9223372036854775807}, "origin": "manual"}, "candidateTeams": ["intake", "desk"]}', NULL);
INSERT INTO public.tasks VALUES ('b74d4f4a-fb18-11f1-8806-02fc00000001', 'Task', 'task', 'permit:1:b04a92bb-fb18-11f1-8806-02fc00000001', 'permit', 'b74d0127-fb18-11f1-8806-02fc00000001', 'stuck', '', 'stuck', 'ana', '', 'intake', 50, NULL, '2026-12-18 19:24:59.828+00', '2026-12-18 19:25:00.105+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"rootKey": "stuck", "rootProcess": "permit", "businessKeys": ["stuck"]}', '{"left": {"team": "intake", "assignee": "ana"}, "team": {"told": 1256630422, "after": {"at": "2026-12-18T19:24:59.828999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-18T19:24:59.828999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-18T18:24:59.813611Z", "seq": 4}, "assignee": {"told": 2873568658, "after": {"at": "2026-12-18T19:24:59.828999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}', NULL);
INSERT INTO public.tasks VALUES ('b786aee1-fb18-11f1-8806-02fc00000001', 'Task', 'task', 'permit:1:b04a92bb-fb18-11f1-8806-02fc00000001', 'permit', 'b78660be-fb18-11f1-8806-02fc00000001', 'shared', '', 'shared', 'ana', '', 'desk', 50, NULL, '2026-12-18 19:25:00.204+00', '2026-12-18 19:25:00.4+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"rootKey": "shared", "rootProcess": "permit", "businessKeys": ["shared"]}', '{"left": {"team": "desk", "assignee": "ana"}, "team": {"told": 3110375132, "after": {"at": "2026-12-18T19:25:00.204999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-18T19:25:00.204999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-18T18:25:00.185417Z", "seq": 5}, "assignee": {"told": 1982656383, "after": {"at": "2026-12-18T19:25:00.204999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}', NULL);
INSERT INTO public.tasks VALUES ('ba307263-fb18-11f1-8806-02fc00000001', 'Task', 'task', 'permit:1:b04a92bb-fb18-11f1-8806-02fc00000001', 'permit', 'ba2faf10-fb18-11f1-8806-02fc00000001', 'written', '', 'written', '', '', '', 50, NULL, '2026-12-18 19:25:04.672+00', '2026-12-18 19:25:04.672+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"rootKey": "written", "rootProcess": "permit", "businessKeys": ["written"]}', '{"team": {"after": {"at": "2026-12-18T19:25:04.672999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-18T19:25:04.672999Z", "seq": 9223372036854775807}, "started": true, "assignee": {"after": {"at": "2026-12-18T19:25:04.672999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}', '{"at": "2026-12-18T19:25:04.844221959Z", "slot": 0, "after": {"left": {"team": "intake", "assignee": "ana"}, "team": {"told": 1256630422, "after": {"at": "2026-12-18T19:25:04.672999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-18T19:25:04.672999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-18T18:25:04.632806Z", "seq": 7}, "assignee": {"told": 2873568658, "after": {"at": "2026-12-18T19:25:04.672999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}, "writeId": "2EMLNGIHHG47CQF72HTDK4JHEC", "decisions": [{"to": "ana", "rule": "2", "field": "assignee", "reason": "The case had assignee ana when the task was created.", "outcome": "set"}, {"to": "intake", "rule": "1", "field": "team", "reason": "The case had team intake when the task was created, and that is one of the task''s candidate groups.", "outcome": "set"}]}');
INSERT INTO public.tasks VALUES ('ba6e8cea-fb18-11f1-8806-02fc00000001', 'Task', 'task', 'permit:1:b04a92bb-fb18-11f1-8806-02fc00000001', 'permit', 'ba6e65d7-fb18-11f1-8806-02fc00000001', 'unsent', '', 'unsent', '', '', '', 50, NULL, '2026-12-18 19:25:05.079+00', '2026-12-18 19:25:05.079+00', false, false, '{intake,desk}', '{}', false, true, false, false, '{"rootKey": "unsent", "rootProcess": "permit", "businessKeys": ["unsent"]}', '{"team": {"after": {"at": "2026-12-18T19:25:05.079999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-18T19:25:05.079999Z", "seq": 9223372036854775807}, "started": true, "assignee": {"after": {"at": "2026-12-18T19:25:05.079999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}', '{"at": "2026-12-18T19:25:05.366773852Z", "slot": 0, "after": {"left": {"team": "intake", "assignee": "ana"}, "team": {"told": 1256630422, "after": {"at": "2026-12-18T19:25:05.079999Z", "seq": 9223372036854775807}, "origin": "creation"}, "created": {"at": "2026-12-18T19:25:05.079999Z", "seq": 9223372036854775807}, "started": true, "through": {"at": "2026-12-18T18:25:05.032577Z", "seq": 8}, "assignee": {"told": 2873568658, "after": {"at": "2026-12-18T19:25:05.079999Z", "seq": 9223372036854775807}, "origin": "creation"}, "candidateTeams": ["intake", "desk"]}, "writeId": "JIEPOJBL4ZJK6QVZJYG237M4HU", "decisions": [{"to": "ana", "rule": "2", "field": "assignee", "reason": "The case had assignee ana when the task was created.", "outcome": "set"}, {"to": "intake", "rule": "1", "field": "team", "reason": "The case had team intake when the task was created, and that is one of the task''s candidate groups.", "outcome": "set"}]}');
INSERT INTO public.teams VALUES ('desk', 'Desk', 'round-robin');
INSERT INTO public.teams VALUES ('intake', 'Intake', '');
INSERT INTO public.teams VALUES ('legal', 'Legal', '');
INSERT INTO public.teams VALUES ('review', 'Review', '');
INSERT INTO public.teamsync_migrations VALUES (1, 0, true, '2026-12-18 19:24:55.164232');
INSERT INTO public.teamsync_migrations VALUES (2, 1, true, '2026-12-18 19:24:55.17346');
INSERT INTO public.teamsync_migrations VALUES (3, 2, true, '2026-12-18 19:24:55.233605');
INSERT INTO public.teamsync_migrations VALUES (4, 3, true, '2026-12-18 19:24:55.249919');
INSERT INTO public.teamsync_migrations VALUES (5, 4, true, '2026-12-18 19:24:55.267621');
INSERT INTO public.teamsync_migrations VALUES (6, 5, true, '2026-12-18 19:24:55.28218');
INSERT INTO public.tokens OVERRIDING SYSTEM VALUE VALUES (1, '\x89ccc6c8abb3b4e761d9ae83ce48b460744be45a4dbc5d845cdf703c343c0fac', 'lea', '{ROLE_ADMIN}', '2026-12-18 19:24:57.344236+00', NULL);
SELECT pg_catalog.setval('public.absences_id_seq', 1, true);
SELECT pg_catalog.setval('public.changes_id_seq', 8, true);
SELECT pg_catalog.setval('public.decisions_id_seq', 12, true);
SELECT pg_catalog.setval('public.edits_id_seq', 1, true);
SELECT pg_catalog.setval('public.river_job_id_seq', 7, true);
SELECT pg_catalog.setval('public.river_notification_id_seq', 1, false);
SELECT pg_catalog.setval('public.teamsync_migrations_id_seq', 6, true);
SELECT pg_catalog.setval('public.tokens_id_seq', 1, true);
ALTER TABLE ONLY public.absences
    ADD CONSTRAINT absences_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.applied_config
    ADD CONSTRAINT applied_config_pkey PRIMARY KEY (kind, key);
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
ALTER TABLE ONLY public.finished_tasks
    ADD CONSTRAINT finished_tasks_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.four_eyes
    ADD CONSTRAINT four_eyes_pkey PRIMARY KEY (task_id);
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
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_hash_key UNIQUE (hash);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (username);
CREATE INDEX absences_by_member ON public.absences USING btree (username, team_key);
CREATE INDEX changes_by_case ON public.changes USING btree (case_id, tenant_id, at);
CREATE INDEX finished_tasks_by_case ON public.finished_tasks USING btree (case_id, tenant_id);
CREATE INDEX four_eyes_by_case ON public.four_eyes USING btree (case_id);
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
CREATE INDEX task_keys_by_key ON public.task_keys USING btree (business_key);
CREATE INDEX tasks_by_assignee ON public.tasks USING btree (assignee) WHERE (assignee <> ''::text);
CREATE INDEX tasks_by_case ON public.tasks USING btree (case_id, tenant_id);
CREATE INDEX tasks_by_creation ON public.tasks USING btree (created_at, id);
CREATE INDEX tasks_by_team ON public.tasks USING btree (team) WHERE (team <> ''::text);
CREATE INDEX tasks_shareable ON public.tasks USING btree (team, priority DESC, created_at, id) WHERE shareable;
CREATE INDEX tasks_waiting ON public.tasks USING btree (id) WHERE waiting;
ALTER TABLE ONLY public.absences
    ADD CONSTRAINT absences_member FOREIGN KEY (team_key, username) REFERENCES public.members(team_key, username) ON DELETE CASCADE;
ALTER TABLE ONLY public.members
    ADD CONSTRAINT members_team FOREIGN KEY (team_key) REFERENCES public.teams(key) ON DELETE CASCADE;
ALTER TABLE ONLY public.task_keys
    ADD CONSTRAINT task_keys_task_id_fkey FOREIGN KEY (task_id) REFERENCES public.tasks(id) ON DELETE CASCADE;
