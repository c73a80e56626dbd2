package io.tablewright.move.cutover;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.request.Disconnection;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.process.ConnectionKiller;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Ends the application's connections to the moved database on the sources, for {@code
 * routing.disconnectUsers}. A pool keeps a connection whose statements fail, so it would otherwise
 * never reach the server to which the Service now leads. The sources are fenced by then, so none of
 * these connections can have an uncommitted write to a moved row.
 */
public record ClientDisconnector(List<MoveShard> sources, Disconnection disconnection) {
  private static final Logger LOG = LoggerFactory.getLogger(ClientDisconnector.class);
  private static final Duration INTERVAL = Duration.ofMillis(250);

  /** A user name may hold an at sign too, as an e-mail address does. */
  private static final Pattern WITH_HOST = Pattern.compile(".*@(localhost|['`].*|[\\d.%]+)");

  /** Throws unless the account can see and end other accounts' connections on every source. */
  public void check() {
    if (disconnection.users().isEmpty()) {
      return;
    }
    for (MoveShard shard : sources) {
      OwnedDatabase source = shard.database();
      for (String user : disconnection.users()) {
        if (user.equals(source.endpoint().user())) {
          throw unsuitable(user, "is Tablewright's own account");
        }
        if (WITH_HOST.matcher(user).matches()) {
          throw unsuitable(user, "has a host");
        }
      }
      Grants grants = source.read(Grants::read);
      List<String> missing = new ArrayList<>();
      if (!grants.hasEverywhere("PROCESS")) {
        missing.add(grants.statement("PROCESS", "*.*"));
      }
      ConnectionKiller.missingGrant(grants, source.server().platform()).ifPresent(missing::add);
      if (!missing.isEmpty()) {
        throw Problem.needsAction(
                Reason.MissingPrivilege,
                "On %s, the account cannot end the connections of routing.disconnectUsers."
                    .formatted(source))
            .withRemedy("Run %s.".formatted(String.join("; ", missing)));
      }
    }
  }

  private static Problem unsuitable(String user, String complaint) {
    return Problem.needsAction(
            Reason.RoutingRefused,
            "routing.disconnectUsers names %s, which %s.".formatted(user, complaint))
        .withRemedy("List only the application's user names.");
  }

  /**
   * Ends the connections for the whole period, while the task runs on another thread. An error of
   * the task ends the period early, so that recovery can try again. It then begins a new period.
   */
  public void disconnectWhile(Runnable task) {
    if (disconnection.users().isEmpty()) {
      task.run();
      return;
    }
    AtomicBoolean failed = new AtomicBoolean();
    Runnable watchedTask =
        () -> {
          try {
            task.run();
          } catch (RuntimeException e) {
            failed.set(true);
            throw e;
          }
        };
    TaskScope.inParallel(
        List.<Runnable>of(watchedTask, () -> disconnectForPeriod(failed)), Runnable::run);
  }

  private void disconnectForPeriod(AtomicBoolean stop) {
    LOG.info(
        "Ending the connections of {} to the sources for {} s",
        disconnection.users(),
        disconnection.period().toSeconds());
    Set<String> refused = new ConcurrentSkipListSet<>();
    long end = System.nanoTime() + disconnection.period().toNanos();
    do {
      MoveShard.inParallel(sources, source -> refused.addAll(disconnect(source.database())));
      Waits.sleep(INTERVAL);
    } while (System.nanoTime() - end < 0 && !stop.get());
    if (!refused.isEmpty()) {
      throw Problem.needsAction(
              Reason.MissingPrivilege,
              "The move is in effect, but the source refuses to end the connections of %s. Only an account with SYSTEM_USER may end a system account's."
                  .formatted(String.join(", ", refused)))
          .withRemedy("Restart the application, or remove that user from routing.disconnectUsers.");
    }
  }

  /** Returns the users whose connections the server refuses to end. */
  private Set<String> disconnect(OwnedDatabase source) {
    record Client(long id, String user, String database) {}
    Set<String> refused = new HashSet<>();
    try (Session session = source.session()) {
      for (Client client :
          session.query(
              "SHOW PROCESSLIST", row -> new Client(row.number(0), row.text(1), row.text(3)))) {
        if (disconnection.users().contains(client.user())
            && source.server().fold(client.database()).equals(source.name())
            && !ConnectionKiller.tryKill(session, source.server().platform(), client.id())) {
          refused.add(client.user());
        }
      }
    }
    return refused;
  }
}
