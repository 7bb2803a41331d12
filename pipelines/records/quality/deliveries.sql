create table quarantine as from (from unreadable_rows union all from impossible_rows) order by all;

create table warnings as
from (
    from reading_warnings
    where kind <> 'doubtful_year'
        or (source_file, source_row) not in (select (source_file, source_row) from record_warnings where kind = 'stray_row')
    union all by name from register_warnings union all by name from demand_warnings
    union all by name from board_warnings
    union all by name from record_warnings union all by name from implausible
)
order by all;

create view deliveries as
select
    parsed_records.*,
    coalesce(rejected.bad_rows, 0) as rows_quarantined,
    rows_read - rows_duplicate - coalesce(rejected.bad_rows, 0) as rows_accepted,
    case
        when rejected.source_file is null then 'accepted'
        when rows_read = rows_duplicate + rejected.bad_rows then 'quarantined'
        else 'partial'
    end as status
from parsed_records
left join (
    select source_file, count(source_row) as bad_rows from quarantine group by all
) as rejected using (source_file);
