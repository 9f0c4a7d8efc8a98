-- Made-up rows for timing the monitoring page: 100,000 recordings of 25,000 patients on five devices,
-- over two years. A third are reviewed, one in twenty blind, and a candidate has heard the last 10,000.
select setseed(0.5);

insert into monitored_recording
select 1000000 + n, 'made-up-' || n, md5(n::text) || md5(n::text), hashtextextended((n / 4)::text, 0),
       'Stethoscope ' || chr(65 + n / 4 % 5), now() - (100000 - n) * interval '10 minutes',
       case when n % 3 = 0 then 'SIGNED' else 'NONE' end,
       case when n % 3 = 0 then n / 4 % 7 = 0 end, case when n % 3 = 0 then n / 4 % 11 = 0 end,
       case when n % 19 = 0 then 'DONE' else 'NOT_DRAWN' end,
       case when n % 19 = 0 then n / 4 % 7 = 0 end, case when n % 19 = 0 then n / 4 % 11 = 0 end
from generate_series(1, 100000) n;

insert into model_answer
select 1000000 + n, model, shadow, case when not shadow then 'made-up-' || n end, rejected,
       case when rejected or abs(wheeze - 0.5) < 0.02 then 'INDETERMINATE'
            when wheeze > 0.5 then 'DETECTED' else 'NOT_DETECTED' end, wheeze,
       case when rejected or abs(crackles - 0.5) < 0.02 then 'INDETERMINATE'
            when crackles > 0.5 then 'DETECTED' else 'NOT_DETECTED' end, crackles
from (select n, model, shadow, random() < 0.06 as rejected,
             random() ^ case when n / 4 % 7 = 0 then 0.4 else 5 + shadow::int * 3 end as wheeze,
             random() ^ case when n / 4 % 11 = 0 then 0.7 else 4 end as crackles
      from generate_series(1, 100000) n,
           (values ('0123456789ab', false), ('ba9876543210', true)) as models (model, shadow)
      where not shadow or n > 90000) made;

analyze monitored_recording, model_answer;
