package dev.auscult.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.kagkarlsson.scheduler.Scheduler;
import com.github.kagkarlsson.scheduler.task.helper.OneTimeTask;
import com.github.kagkarlsson.scheduler.task.helper.Tasks;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.auscult.store.Environment;
import dev.auscult.store.Postgres;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.postgresql.ds.PGSimpleDataSource;

class PickingTest {
  /** The statistics of a queue that was last analysed when it held one job. */
  @Test
  void aWorkerPicksOnlyWhatItCanStartWhateverThePlannerBelieves(@TempDir Path data)
      throws Exception {
    try (Postgres postgres =
            Postgres.open(new Environment(Map.of("AUSCULT_DATA_DIR", data.toString())));
        Connection connection = postgres.connect();
        Statement sql = connection.createStatement()) {
      postgres.migrate();
      String insert =
          "insert into analysis_job (task_name, task_instance, execution_time, picked, version, priority)"
              + " select 'wait', i, now(), false, 1, 90 from generate_series(%d, %d) i";
      sql.execute("alter table analysis_job set (autovacuum_enabled = false)");
      sql.execute(insert.formatted(1, 500));
      sql.execute("delete from analysis_job where task_instance <> '500'");
      sql.execute("vacuum (analyze, truncate false) analysis_job");
      sql.execute(insert.formatted(1, 499));
      PGSimpleDataSource source = new PGSimpleDataSource();
      source.setUrl(postgres.url());
      source.setUser(postgres.user());
      source.setPassword(postgres.password());
      CountDownLatch started = new CountDownLatch(3);
      CountDownLatch finish = new CountDownLatch(1);
      OneTimeTask<Void> wait =
          Tasks.oneTime("wait")
              .execute(
                  (job, context) -> {
                    started.countDown();
                    Uninterruptibles.awaitUninterruptibly(finish);
                  });
      Scheduler scheduler = Workers.scheduler(source, Lane.ANALYSIS, List.of(wait), 3).build();

      scheduler.start();
      try {
        assertThat(started.await(1, TimeUnit.MINUTES)).isTrue();
        try (ResultSet picked =
            sql.executeQuery("select count(*) from analysis_job where picked")) {
          picked.next();
          assertThat(picked.getInt(1)).isEqualTo(3);
        }
      } finally {
        scheduler.pause();
        finish.countDown();
        scheduler.stop();
      }
    }
  }
}
