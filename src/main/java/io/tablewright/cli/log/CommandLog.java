package io.tablewright.cli.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tablewright.cli.terminal.ProgressDisplay;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.logging.Handler;
import org.jboss.logmanager.ExtHandler;
import org.jboss.logmanager.ExtLogRecord;
import org.jboss.logmanager.Level;
import org.jboss.logmanager.LogContext;
import org.jboss.logmanager.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Routes the engine's log in the command line. The engine logs through SLF4J to JBoss LogManager,
 * as in the operator, but here no Quarkus configures that, so nothing is written until a handler is
 * added.
 *
 * <p>A thread that logs takes the lock of the {@link ProgressDisplay}. That cannot deadlock,
 * because the display neither logs nor takes a lock of the engine.
 */
public final class CommandLog {
  /** The environment variable that adds DEBUG lines if it is set to {@code debug}. */
  private static final String LEVEL_VARIABLE = "TABLEWRIGHT_LOG_LEVEL";

  // A logger's level lasts only as long as something refers to the logger.
  private static final Logger ROOT = LogContext.getLogContext().getLogger("");
  private static final Logger ENGINE = LogContext.getLogContext().getLogger("io.tablewright");
  private static final Logger POOL = LogContext.getLogContext().getLogger("com.zaxxer.hikari");

  private static final AtomicBoolean VERBOSE = new AtomicBoolean();
  private static volatile @Nullable ProgressDisplay display;

  private CommandLog() {}

  /** Prints the log on the standard error from now on, for {@code --verbose}. */
  public static void showOnStandardError() {
    if (!VERBOSE.getAndSet(true)) {
      addHandler(new StandardErrorHandler());
    }
  }

  /** Makes the lines of {@code --verbose} appear above this display, and not inside it. */
  public static void printAbove(ProgressDisplay current) {
    display = current;
  }

  static void addHandler(Handler handler) {
    ROOT.setLevel(Level.WARN);
    // The pool warns of each broken connection, which the engine reports as a retry anyway.
    POOL.setLevel(Level.ERROR);
    ENGINE.setLevel(
        "debug".equalsIgnoreCase(System.getenv(LEVEL_VARIABLE)) ? Level.DEBUG : Level.INFO);
    ROOT.addHandler(handler);
  }

  static void removeHandler(Handler handler) {
    ROOT.removeHandler(handler);
  }

  private static final class StandardErrorHandler extends ExtHandler {
    private final LogLineFormatter formatter = new LogLineFormatter();
    private final PrintWriter err = new PrintWriter(new OutputStreamWriter(System.err, UTF_8));

    @Override
    protected void doPublish(ExtLogRecord entry) {
      String lines = formatter.format(entry);
      Runnable print = () -> err.append(lines).flush();
      ProgressDisplay current = display;
      if (current == null) {
        print.run();
      } else {
        current.whileErased(print);
      }
    }
  }
}
