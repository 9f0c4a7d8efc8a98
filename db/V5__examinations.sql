-- When an examination's report must be looked at again. A null time means at once.
create table examination_due (
  id       text collate "C" primary key,
  order_id text collate "C" not null,
  due      timestamptz
);
create index examination_due_by_order on examination_due (order_id);
create index examination_due_by_time on examination_due (due);
