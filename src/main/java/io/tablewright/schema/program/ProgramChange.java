package io.tablewright.schema.program;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.StoredProgram;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The creation, replacement or removal of a function, a procedure or an event. The ledger stores
 * this record as JSON.
 *
 * @param before the live definition, or null if there is none
 * @param after the new definition, or null if the program is dropped
 */
public record ProgramChange(
    @JsonProperty("type") ProgramHeader.Type type,
    @JsonProperty("name") String name,
    @JsonProperty("before") @Nullable StoredProgram before,
    @JsonProperty("after") @Nullable StoredProgram after) {
  public boolean drops() {
    return after == null;
  }

  /** Whether this creates a function or a procedure that nothing can have called so far. */
  public boolean addsRoutine() {
    return before == null && type != ProgramHeader.Type.EVENT;
  }

  public boolean replacesRoutine() {
    return before != null && after != null && type != ProgramHeader.Type.EVENT;
  }

  public ProgramChange inverse() {
    return new ProgramChange(type, name, after, before);
  }

  /** Makes the change unless it is in effect. It is safe to repeat, also after a crash halfway. */
  public void apply(OwnedDatabase database, Session session) {
    if (isInEffect(database, session)) {
      return;
    }
    try (Session user = database.userSession()) {
      user.execute("DROP %s IF EXISTS %s".formatted(type, Sql.name(name)));
      if (after != null) {
        user.execute(after.settings());
        user.execute(after.create());
      }
    }
  }

  public boolean isInEffect(OwnedDatabase database, Session session) {
    return matches(readLive(database, session), after);
  }

  /** Throws unless the live program is still the one that this change was planned for. */
  public void requireUnchanged(OwnedDatabase database, Session session, String remedy) {
    if (!matches(readLive(database, session), before)) {
      throw changedByOthers(database, remedy);
    }
  }

  /**
   * Also accepts the change's own result. It reads once, since another thread may apply the change
   * meanwhile.
   */
  public void requireUnchangedOrInEffect(OwnedDatabase database, Session session, String remedy) {
    StoredProgram live = readLive(database, session);
    if (!matches(live, before) && !matches(live, after)) {
      throw changedByOthers(database, remedy);
    }
  }

  private Problem changedByOthers(OwnedDatabase database, String remedy) {
    return Problem.needsAction(
            Reason.DefinitionChanged,
            "Someone else has changed %s on %s.".formatted(this, database))
        .withRemedy(remedy)
        .withRetryHint();
  }

  private @Nullable StoredProgram readLive(OwnedDatabase database, Session session) {
    return new LivePrograms(session, database.name()).read(type, name).orElse(null);
  }

  private static boolean matches(@Nullable StoredProgram live, @Nullable StoredProgram wanted) {
    if (live == null || wanted == null) {
      return live == null && wanted == null;
    }
    return ProgramText.satisfies(live, wanted);
  }

  /** The statements, as the plan shows them. */
  public String show() {
    String drop = "DROP %s %s".formatted(type, Sql.name(name));
    return after == null
        ? drop
        : (before == null ? "" : drop + "; ") + ProgramText.of(after).oneLine();
  }

  @Override
  public String toString() {
    return type.name().toLowerCase(Locale.ROOT) + " " + name;
  }
}
