package dev.auscult.jobs;

import com.github.kagkarlsson.scheduler.SchedulerClient;
import com.github.kagkarlsson.scheduler.jdbc.JdbcCustomization;
import com.github.kagkarlsson.scheduler.jdbc.PostgreSqlJdbcCustomization;
import javax.sql.DataSource;

/** The two queues. Each has its own table and threads, so that neither can hold up the other. */
enum Lane {
  ANALYSIS("analysis_job"),
  DELIVERY("delivery_job");

  private final String table;

  Lane(String table) {
    this.table = table;
  }

  /** Also the name of its notification channel. */
  String table() {
    return table;
  }

  /** A client whose changes commit with the transaction of the thread that makes them. */
  SchedulerClient client(DataSource dataSource) {
    return SchedulerClient.Builder.create(dataSource)
        .tableName(table)
        .serializer(new TextSerializer())
        .jdbcCustomization(dialect())
        .enablePriority()
        .build();
  }

  /**
   * Picks jobs by a SELECT and then an UPDATE. In one statement, PostgreSQL may run the limited
   * subquery once for each row of a table that it believes to be empty, and so pick them all.
   */
  static JdbcCustomization dialect() {
    return new PostgreSqlJdbcCustomization(true, false);
  }
}
