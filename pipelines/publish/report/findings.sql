-- The state of the data.

-- What has no month, such as a misplaced file or a gap, counts as this month's.
create temp view findings as
with found as (
    select
        if(source_row is null, 'file', 'row') as level, 'quarantined' as kind,
        source_file, source_sheet, source_row, reason as message
    from quarantine
    union all
    select 'warning', kind, source_file, source_sheet, source_row, message from warnings
)
select found.*, coalesce(month >= (select month from vintage), true) as is_recent
from found left join deliveries using (source_file);

create temp view data_totals as
select
    count(*) filter (level = 'file') as files_rejected,
    count(*) filter (level = 'row' and is_recent) as rows_rejected,
    count(*) filter (level = 'warning' and is_recent) as warnings,
    count(*) filter (level <> 'file' and not is_recent) as older,
    count(*) as findings,
    (select count(*) from deliveries join vintage using (month)) as files,
    (select coalesce(sum(rows_read), 0) from deliveries join vintage using (month)) as rows_read
from findings;

create temp view all_findings as
from findings
order by level <> 'file', not is_recent, level, source_file desc nulls first, source_row, message;

create temp view first_findings as from all_findings limit 200;
