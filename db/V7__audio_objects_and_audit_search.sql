-- Audio is either in content, or in the object that object_key names below the bucket's prefix.
-- sha1 is what FHIR says of an attachment, kept so that a correction need not fetch the object.
alter table audio
    alter column content drop not null,
    add column object_key text collate "C",
    add column sha1       bytea,
    add constraint audio_in_one_place check ((content is null) <> (object_key is null)) not valid;
create unique index audio_by_object on audio (object_key) where object_key is not null;

-- Objects that no row of audio names: uploads that have begun, and objects that are condemned to be
-- deleted. Nothing else in the bucket is ever deleted.
create table loose_object (
    object_key text collate "C" primary key,
    sha256     text collate "C",
    condemned  boolean          not null,
    recorded   timestamptz      not null default now(),
    recorder   text collate "C" not null
) with (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000);

-- Differs between a database and what is restored from its dump or its write-ahead log. An upload
-- that a backup shows as begun may have been committed since, in the original.
create function database_identity() returns text language sql as $$
    select concat_ws('/', (select system_identifier from pg_control_system()),
                     (select oid from pg_database where datname = current_database()),
                     cast(cast('loose_object' as regclass) as oid),
                     left(pg_walfile_name(pg_current_wal_lsn()), 8))
$$;

-- Which set of search parameters a row's terms were made with. Rows of 0 are indexed again.
alter table resource add column index_version smallint not null default 0;
create index resource_to_reindex on resource (seq) where type = 'AuditEvent' and index_version = 0;

-- For verifying from a checkpoint.
create index resource_version_by_time on resource_version (last_updated);
