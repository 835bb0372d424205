/* Fills and questions a database in memory. */
#include <stdio.h>

#include "sqlite3.h"

static const char *const statements[] = {
    "create table part(id integer primary key, name text unique, weight real)",
    "create table sale(part references part, amount int, day text)",
    "create index by_part on sale(part, amount)",
    "create trigger no_gifts before insert on sale when new.amount < 0 begin select raise(abort, 'gift'); end",
    "with recursive n(i) as (select 1 union all select i + 1 from n where i < 300)"
    " insert into part select i, printf('part %04d', i * 37 % 1000), i / 8.0 from n",
    "insert into sale select id % 40 + 1, id * 13 % 17, date('2020-01-01', id || ' days') from part",
    "insert into sale values (1, -1, null)",
    "select name, sum(amount), max(day) from part join sale on part = id group by name having count(*) > 7 order by 2",
    "select id, rank() over (order by weight desc), json_object('name', name) from part where name like '%99%'",
    "update part set weight = weight * 2 where id in (select part from sale where amount between 3 and 5)",
    "delete from sale where amount % 2",
    "select count(*), total(weight), group_concat(distinct length(name)) from part left join sale on part = id",
    "pragma integrity_check",
};

static int print_row(void *unused, int count, char **values, char **names) {
    for (int i = 0; i < count; i++)
        printf("%s=%s\n", names[i], values[i] ? values[i] : "null");
    return unused != NULL;
}

int main(void) {
    sqlite3 *database;
    if (sqlite3_open(":memory:", &database) != SQLITE_OK)
        return 1;
    for (unsigned i = 0; i < sizeof statements / sizeof *statements; i++)
        if (sqlite3_exec(database, statements[i], print_row, NULL, NULL) != SQLITE_OK)
            puts(sqlite3_errmsg(database));
    return sqlite3_close(database);
}
