-- Resources that a client created under an id of its own. Another system may use the same id.
create table client_chosen_id (
  reference text collate "C" primary key
);

-- The EHR's Media that have been pushed to the inbox, and the newest push of each. media_id is the
-- Media that stands for it here; it is null if the EHR's first word of it was its deletion.
create table pushed_media (
  ehr_id      text collate "C" primary key,
  media_id    text collate "C" unique,
  ehr_version bigint,
  ehr_updated timestamptz
);

-- How far a resource has got with one of the operator's receivers. remote is what the receiver
-- needs remembered, such as an id that it assigned.
create table delivery_state (
  destination       text collate "C" not null,
  resource          text collate "C" not null,
  attempted_version integer          not null,
  delivered_version integer          not null,
  remote            text,
  primary key (destination, resource)
);

-- Searches too long for a link, by the SHA-256 of their text.
create table saved_search (
  id    text collate "C" primary key,
  query text             not null
);
