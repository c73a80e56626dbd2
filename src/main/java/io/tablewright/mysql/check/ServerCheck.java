package io.tablewright.mysql.check;

import io.tablewright.common.Problem;
import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.check.required.BinlogCheck;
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
import java.util.ArrayList;
import java.util.List;

/** Lists the checks of a server, and runs those that each caller needs. */
public final class ServerCheck {
  /** After a fault of one of these, the other checks would fail or describe the wrong server. */
  private static final List<Check> IDENTITY = List.of(new ProxyCheck(), new VersionCheck());

  private static final List<Check> REQUIRED =
      List.of(
          new WritableCheck(),
          new SinglePrimaryCheck(),
          new BinlogCheck(),
          new PacketSizeCheck(),
          new GrantCheck(),
          new SessionCheck());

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

  /** Throws a {@link Problem} that names every fault which stops all work on the database. */
  public static ServerInfo requireWritable(Endpoint endpoint) {
    return require(endpoint, REQUIRED);
  }

  /**
   * Throws a {@link Problem} if the server's group has become multi-primary since the job began.
   */
  public static void requireSinglePrimary(Database database) {
    database
        .read(
            session ->
                new ServerReport(
                    database.endpoint(),
                    run(
                        new CheckedServer(database.endpoint(), session),
                        List.of(new SinglePrimaryCheck()))))
        .throwIfFaulty();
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
        findings = List.of(Finding.fault(problem.reason(), message, problem.remedy()));
      }
      findings.forEach(finding -> entries.add(new ServerReport.Entry(check.name(), finding)));
    }
    return entries;
  }
}
