package dev.auscult.cli;

import dev.auscult.erasure.ErasureSettings;
import dev.auscult.hl7.Hl7Settings;
import dev.auscult.jobs.JobSettings;
import dev.auscult.jobs.Operator;
import dev.auscult.security.AccessSettings;
import dev.auscult.security.EhrKeys;
import dev.auscult.security.OutboundSettings;
import dev.auscult.store.Environment;
import dev.auscult.store.Postgres;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Makes what was set up before the framework started available to beans. */
@Singleton
final class ServerBeans {
  private static @Nullable Postgres opened;

  static void use(Postgres postgres) {
    opened = postgres;
  }

  @Produces
  @Singleton
  Postgres postgres() {
    return Objects.requireNonNull(opened, "The server was not started by Server.run");
  }

  /** After a signal the JVM halts as soon as Quarkus has stopped, so this is the last chance. */
  void release(@Disposes Postgres postgres) {
    postgres.close();
  }

  @Produces
  @Singleton
  Clock clock() {
    return Clock.systemUTC();
  }

  @Produces
  @Singleton
  Environment environment() {
    return Environment.ofProcess();
  }

  @Produces
  @Singleton
  AccessSettings access(Environment environment) {
    return AccessSettings.from(environment);
  }

  @Produces
  @Singleton
  OutboundSettings outbound(Environment environment) {
    return OutboundSettings.from(environment);
  }

  @Produces
  @Singleton
  JobSettings jobs(Environment environment) {
    return JobSettings.from(environment);
  }

  @Produces
  @Singleton
  Operator operator(Environment environment) {
    return Operator.from(environment);
  }

  @Produces
  @Singleton
  EhrKeys ehrKeys(Environment environment) {
    return EhrKeys.from(environment);
  }

  @Produces
  @Singleton
  Hl7Settings hl7(Environment environment) {
    return Hl7Settings.from(environment);
  }

  @Produces
  @Singleton
  ErasureSettings erasure(Environment environment) {
    return ErasureSettings.from(environment);
  }
}
