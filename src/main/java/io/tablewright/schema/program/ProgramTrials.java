package io.tablewright.schema.program;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.StoredProgram;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Creates short-lived programs under the work's own names, so that MySQL judges a definition and
 * the account's privileges before anything changes. Closing drops them.
 *
 * <p>They are created in the live database. Table filters do not apply to stored programs, so a
 * replica that has filtered out a scratch database would stop at a program in it.
 */
public final class ProgramTrials implements AutoCloseable {
  private final OwnedDatabase database;
  private final LivePrograms live;
  private final String prefix;
  private final List<ProgramName> created = new ArrayList<>();
  private @Nullable Session user;

  /** {@code prefix} begins the names of all helper objects of the work. */
  public ProgramTrials(OwnedDatabase database, Session session, String prefix) {
    this.database = database;
    this.prefix = prefix;
    live = new LivePrograms(session, database.name());
  }

  private Session user() {
    if (user == null) {
      user = database.userSession();
    }
    return user;
  }

  /**
   * The program with its settings spelled as MySQL stores them. Throws an {@link SqlError} for a
   * bad one.
   */
  public StoredProgram withStoredSettings(StoredProgram program) {
    user().execute(program.settings());
    return user()
        .first(
            "SELECT @@sql_mode, @@time_zone, @@collation_connection",
            row ->
                new StoredProgram(
                    program.create(),
                    row.text(0),
                    program.timeZone().isEmpty() ? "" : row.text(1),
                    program.clientCharset(),
                    row.text(2)))
        .orElseThrow();
  }

  /**
   * The program as MySQL would print it, with a definer only if one is written. Empty for an event
   * whose schedule has ended. Throws an {@link SqlError} if MySQL refuses the program.
   */
  public Optional<StoredProgram> asPrinted(StoredProgram program) {
    ProgramText written = ProgramText.of(program);
    boolean isEvent = written.type() == ProgramHeader.Type.EVENT;
    ProgramName trial = new ProgramName(written.type(), prefix + "trial");
    create(
        trial,
        program,
        written.create(
            written.definer(),
            trial.name(),
            isEvent ? EventClauses.of(written).disabled() : written.tail()));
    Optional<StoredProgram> printed = live.read(trial.type(), trial.name());
    drop(trial);
    return printed.map(
        stored -> {
          ProgramText text = ProgramText.of(stored);
          String tail =
              isEvent ? EventClauses.of(text).asWritten(EventClauses.of(written)) : text.tail();
          return stored.withCreate(text.create(written.definer(), written.name(), tail));
        });
  }

  /**
   * Throws an {@link SqlError} unless the account may drop and restore a program with this one's
   * definer.
   */
  public void tryDefiner(StoredProgram program) {
    ProgramText text = ProgramText.of(program);
    ProgramName trial = new ProgramName(text.type(), prefix + "trial");
    String tail =
        switch (text.type()) {
          case EVENT -> "ON SCHEDULE EVERY 1 DAY DISABLE DO BEGIN END";
          case FUNCTION -> "() RETURNS INT DETERMINISTIC RETURN 0";
          case PROCEDURE, TRIGGER -> "() BEGIN END";
        };
    create(trial, program, text.create(text.definer(), trial.name(), tail));
    drop(trial);
  }

  /** Creates an empty function with the signature of each new one, for trial views to call. */
  public FunctionStubs stubFunctions(List<ProgramChange> changes) {
    Map<String, String> stubs = new HashMap<>();
    for (ProgramChange change : changes) {
      StoredProgram function = change.after();
      if (function != null && change.type() == ProgramHeader.Type.FUNCTION) {
        ProgramText text = ProgramText.of(function);
        List<Token> rest = text.header().rest();
        String signature = text.text(rest.subList(0, rest.size() - text.header().body().size()));
        String stub = "%s%df".formatted(prefix, stubs.size());
        create(
            new ProgramName(change.type(), stub),
            function,
            text.create("", stub, signature + " BEGIN RETURN NULL; END"));
        stubs.put(change.name(), stub);
      }
    }
    return new FunctionStubs(stubs);
  }

  private void create(ProgramName name, StoredProgram settings, String statement) {
    user().execute(settings.withCreate(statement).settings());
    user().execute(statement);
    created.add(name);
  }

  private void drop(ProgramName name) {
    user().execute("DROP %s IF EXISTS %s".formatted(name.type(), Sql.name(name.name())));
    created.remove(name);
  }

  /** Drops the trials that a crash has left. */
  public void dropLeftovers() {
    live.all().stream().filter(program -> program.name().startsWith(prefix)).forEach(this::drop);
  }

  @Override
  public void close() {
    try (Session _closing = user) {
      List.copyOf(created).forEach(this::drop);
    }
  }
}
