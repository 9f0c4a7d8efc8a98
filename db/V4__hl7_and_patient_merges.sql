-- Patient, visit and order numbers that came in over HL7 v2, each with its field as it is to go back.
create table hl7_identifier (
  system text collate "C" not null,
  value  text collate "C" not null,
  field  text             not null,
  primary key (system, value)
);

-- Each stored Patient that has a replaced-by link, and the link's target.
create table patient_merge (
  retired  text collate "C" primary key,
  survivor text collate "C" not null
);
create index patient_merge_by_survivor on patient_merge (survivor);

-- Links that were stored before they had any effect. PostgreSQL's JSON cannot hold a NUL.
insert into patient_merge
select 'Patient/' || r.id, split_part(link -> 'other' ->> 'reference', '/_history/', 1)
from resource r
join resource_version v using (type, id, version)
cross join json_array_elements(replace(v.body, '\u0000', '\u0020')::json -> 'link') link
where r.type = 'Patient' and v.body like '%replaced-by%'
  and link ->> 'type' = 'replaced-by' and link -> 'other' ->> 'reference' is not null
on conflict do nothing;
