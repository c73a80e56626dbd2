package io.tablewright.mysql.check;

import io.tablewright.common.Problem;
import io.tablewright.mysql.check.advisory.BlockerCheck;
import io.tablewright.mysql.check.advisory.DefinerCheck;
import io.tablewright.mysql.check.advisory.OptionalGrantCheck;
import io.tablewright.mysql.check.advisory.ReplicaCheck;
import io.tablewright.mysql.check.advisory.RetentionCheck;
import io.tablewright.mysql.check.advisory.RoundTripCheck;
import io.tablewright.mysql.check.advisory.TableCheck;
import io.tablewright.mysql.check.advisory.TriggerCreationCheck;
import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.check.required.BinlogCheck;
import io.tablewright.mysql.check.required.ConnectionLimitCheck;
import io.tablewright.mysql.check.required.GrantCheck;
import io.tablewright.mysql.check.required.PacketSizeCheck;
import io.tablewright.mysql.check.required.ProxyCheck;
import io.tablewright.mysql.check.required.SessionCheck;
import io.tablewright.mysql.check.required.SinglePrimaryCheck;
import io.tablewright.mysql.check.required.VersionCheck;
import io.tablewright.mysql.check.required.WritableCheck;
import io.tablewright.mysql.connection.Database;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Lists the checks of a server, and runs those that each caller needs. */
public final class ServerCheck {
  /** After a fault of one of these, the other checks would fail or describe the wrong server. */
  private static final List<Check> IDENTITY = List.of(new ProxyCheck(), new VersionCheck());

  private static final Check SINGLE_PRIMARY = new SinglePrimaryCheck();

  private static final List<Check> REQUIRED =
      List.of(
          new WritableCheck(),
          SINGLE_PRIMARY,
          new BinlogCheck(),
          new PacketSizeCheck(),
          new GrantCheck(),
          new ConnectionLimitCheck(),
          new SessionCheck());

  private static final List<Check> ADVISORY =
      List.of(
          new OptionalGrantCheck(),
          new TriggerCreationCheck(),
          new DefinerCheck(),
          new BlockerCheck(),
          new RetentionCheck(Duration.ofDays(1), "by default work can be reverted for 24 hours"),
          new ReplicaCheck(),
          new RoundTripCheck(),
          new TableCheck());

  private ServerCheck() {}

  /** Returns the server's UUID, or throws the {@link Problem} that makes the database unusable. */
  public static String check(Endpoint endpoint) {
    try {
      return requireWritable(endpoint).uuid();
    } catch (SqlError e) {
      throw e.toProblem();
    }
  }

  /** Throws a {@link Problem} unless Tablewright can read the server, which may be a replica. */
  public static ServerInfo requireReadable(Endpoint endpoint) {
    return require(endpoint, List.of());
  }

  /**
   * Throws a {@link Problem} unless the binlog of a server, which may be a replica, shows every
   * change.
   */
  public static void requireBinlog(Database database) {
    run(database, List.of(new BinlogCheck())).throwIfFaulty();
  }

  /** Throws a {@link Problem} that names every fault which stops all work on the database. */
  public static ServerInfo requireWritable(Endpoint endpoint) {
    return require(endpoint, REQUIRED);
  }

  /**
   * Throws a {@link Problem} if the server's group has become multi-primary since the job began.
   */
  public static void requireSinglePrimary(Database database) {
    run(database, List.of(SINGLE_PRIMARY)).throwIfFaulty();
  }

  /** Runs every check. A server that cannot be reached is a fault in the report. */
  public static ServerReport inspect(Endpoint endpoint) {
    try (Session session = Session.openUnchecked(endpoint)) {
      return new ServerReport(
          endpoint,
          runAfterIdentity(
              new CheckedServer(endpoint, session),
              Stream.concat(REQUIRED.stream(), ADVISORY.stream()).toList()));
    } catch (SqlError e) {
      Problem problem = e.toProblem();
      return new ServerReport(
          endpoint,
          List.of(
              new ServerReport.Entry(
                  "connection",
                  Finding.fault(problem.reason(), problem.cause(), problem.remedy()))));
    }
  }

  /** The warnings of some advisory checks, on a database that a job has opened. */
  public static List<Finding> warnings(Database database, List<Check> checks) {
    return run(database, checks).findings(Finding.Level.WARNING);
  }

  private static ServerReport run(Database database, List<Check> checks) {
    return database.read(
        session ->
            new ServerReport(
                database.endpoint(), run(new CheckedServer(database.endpoint(), session), checks)));
  }

  private static ServerInfo require(Endpoint endpoint, List<Check> checks) {
    try (Session session = Session.openUnchecked(endpoint)) {
      CheckedServer server = new CheckedServer(endpoint, session);
      new ServerReport(endpoint, runAfterIdentity(server, checks)).throwIfFaulty();
      return server.info();
    }
  }

  private static List<ServerReport.Entry> runAfterIdentity(
      CheckedServer server, List<Check> checks) {
    List<ServerReport.Entry> entries = run(server, IDENTITY);
    if (entries.stream().noneMatch(entry -> entry.finding().level() == Finding.Level.FAULT)) {
      entries.addAll(run(server, checks));
    }
    return entries;
  }

  /** A check that the server refuses is a finding too, so that it does not hide those after it. */
  private static List<ServerReport.Entry> run(CheckedServer server, List<Check> checks) {
    List<ServerReport.Entry> entries = new ArrayList<>();
    for (Check check : checks) {
      List<Finding> findings;
      try {
        findings = SqlError.showingText(() -> check.run(server));
      } catch (SqlError e) {
        Problem problem = e.toProblem();
        if (problem.severity() == Problem.Severity.WAIT) {
          throw e;
        }
        String message =
            "The check of the %s failed with error %d: %s."
                .formatted(check.name(), e.code(), e.getMessage());
        findings =
            List.of(
                IDENTITY.contains(check) || REQUIRED.contains(check)
                    ? Finding.fault(problem.reason(), message, problem.remedy())
                    : Finding.warning(message, problem.remedy()));
      }
      findings.forEach(finding -> entries.add(new ServerReport.Entry(check.name(), finding)));
    }
    return entries;
  }
}
