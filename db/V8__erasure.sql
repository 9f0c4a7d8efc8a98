-- Points from a version that is gone, or whose audio is, to the sealed AuditEvent that says so.
-- The digest is that of the version's link. Verification trusts the event, and not this table.
create table erased_version (
    digest     text collate "C" not null,
    audio_only boolean          not null,
    record_id  text collate "C" not null,
    primary key (digest, audio_only)
);
create trigger append_only before update or delete or truncate on erased_version
    for each statement execute function refuse_change();
create index audit_link_of_erasure on audit_link (id) where type = 'AuditEvent' and id like 'erasure-%';

-- Purges that were accepted and have not ended. names are all that the patient is known by.
create table purge (
    id        text collate "C" primary key,
    names     text[]           not null,
    reason    text             not null,
    actor     text             not null,
    requested timestamptz      not null
);

-- While a patient has a row here, nothing of theirs is erased. patient is reference=... or identifier=...
create table legal_hold (
    id        text collate "C" not null,
    patient   text collate "C" not null,
    reason    text             not null,
    placed    timestamptz      not null,
    placed_by text             not null,
    primary key (patient, id)
);

-- No recording that still needs this audio was received earlier. Retention finds out for old rows.
alter table audio add column received timestamptz not null default '-infinity';
alter table audio alter column received set default now();
create index audio_by_receipt on audio (received, sha256);

-- Search knows only current versions. These find the earlier ones too.
create index resource_version_by_patient on resource_version (patient)
    where patient is not null and type <> 'AuditEvent';
create index resource_version_by_audio on resource_version (audio_sha256) where audio_sha256 is not null;
create index delivery_state_by_resource on delivery_state (resource);

-- A hash of each identifier's value in a resource. PostgreSQL's JSON would refuse some stored bodies.
create function identifier_hashes(body text) returns integer[] language sql immutable parallel safe as $$
    select array(select hashtext(found[1]) from regexp_matches(body, '"value":"([^"]*)"', 'g') found)
$$;
create index resource_version_by_identifier on resource_version using gin (identifier_hashes(body))
    with (gin_pending_list_limit = 256)
    where type in ('Media', 'Binary', 'ServiceRequest', 'Device', 'Patient');

-- The digest of docs/auditing.md.
create function version_digest(v resource_version) returns text language sql stable as $$
    select encode(sha256(convert_to(concat_ws(E'\n',
        v.type || '/' || v.id || '/_history/' || v.version,
        cast(floor(extract(epoch from v.last_updated) * 1000) as bigint), cast(v.deleted as text),
        v.sha256, coalesce(v.audio_sha256, ''), coalesce(v.patient, '')), 'UTF8')), 'hex')
$$;

-- The versions whose audio must be kept.
create view version_with_audio as
    select v.* from resource_version v
    where v.audio_sha256 is not null
      and not exists (select from erased_version e where e.digest = version_digest(v));

-- A version can be deleted once its erasure is recorded, and audio once no version needs it. Audio
-- can also move into an object. All else is refused as before.
create function refuse_unless_erased() returns trigger language plpgsql as $$
begin
    if tg_table_name = 'audio' then
        if not exists (select from version_with_audio where audio_sha256 = old.sha256) then
            return old;
        end if;
    elsif exists (select from erased_version where digest = version_digest(old) and not audio_only) then
        return old;
    end if;
    raise exception '% is append-only: DELETE is refused without an erasure record', tg_table_name
        using errcode = 'insufficient_privilege';
end
$$;

drop trigger append_only on resource_version;
create trigger append_only before update or truncate on resource_version
    for each statement execute function refuse_change();
create trigger only_erasure before delete on resource_version
    for each row execute function refuse_unless_erased();

drop trigger append_only on audio;
create trigger append_only before update of sha256, size or truncate on audio
    for each statement execute function refuse_change();
create trigger only_move before update of content, object_key, sha1 on audio
    for each row when (old.object_key is not null or new.object_key is null) execute function refuse_change();
create trigger only_erasure before delete on audio
    for each row execute function refuse_unless_erased();
