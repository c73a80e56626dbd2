package io.tablewright.move.programs;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.program.LivePrograms;
import io.tablewright.schema.program.ProgramChange;
import io.tablewright.schema.program.ProgramName;
import io.tablewright.schema.program.ProgramText;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Creates the moved functions, procedures and events on one target, and removes them again. */
public record TargetPrograms(MoveShard shard, ResolvedMove move) {
  private static final Logger LOG = LoggerFactory.getLogger(TargetPrograms.class);

  private OwnedDatabase target() {
    return shard.database();
  }

  /** Throws unless the programs can be created. It only reads. */
  public void check(MovedPrograms programs) {
    toCreate(programs);
  }

  /**
   * Makes the target's programs equal to the source's. The journal lists a program from before it
   * is created until after it is dropped, so that {@link #discard} works after a crash.
   */
  public void sync(MovedPrograms programs) {
    if (!move.selection().movesPrograms()) {
      return;
    }
    Map<ProgramName, StoredProgram> toCreate = toCreate(programs);
    Set<String> present =
        ListedProgram.on(target()).stream().map(program -> program.name().key()).collect(toSet());
    Set<String> wanted =
        programs.definitions().keySet().stream()
            .map(program -> program.name().key())
            .collect(toSet());
    Map<String, ProgramName> owned = new TreeMap<>();
    for (ProgramName program : shard.journal().programs()) {
      if (wanted.contains(program.key())) {
        owned.put(program.key(), program);
      } else {
        drop(program);
      }
    }
    toCreate.keySet().stream()
        .filter(name -> !present.contains(name.key()))
        .forEach(name -> owned.put(name.key(), name));
    MoveJournal journal =
        shard
            .journal()
            .withPrograms(
                List.copyOf(owned.values()),
                programs.switchedEvents().stream().map(event -> event.name().name()).toList());
    if (!journal.equals(shard.journal())) {
      shard.record(shard.stage(), journal);
    }
    toCreate.forEach(
        (name, definition) -> {
          if (present.contains(name.key()) && name.type() != ProgramHeader.Type.EVENT) {
            LOG.warn(
                "Replacing the {} on {}, which has changed on the source. Any grant on it must be"
                    + " given again",
                name,
                target());
          }
          create(name, definition);
        });
  }

  /** Throws unless the account may create programs in that database of the target's server. */
  public static void requireGrants(OwnedDatabase target, String database) {
    MovedPrograms.requireGrants(
        target,
        ListedProgram.missingGrants(
            target, database, List.of("EVENT", "CREATE ROUTINE", "ALTER ROUTINE")));
  }

  /** The programs that the target lacks, or that the move may replace because they are stale. */
  private Map<ProgramName, StoredProgram> toCreate(MovedPrograms programs) {
    Map<ProgramName, StoredProgram> toCreate = new LinkedHashMap<>();
    if (!move.selection().movesPrograms()) {
      return toCreate;
    }
    requireGrants(target(), target().name());
    Set<String> running =
        ListedProgram.on(target()).stream()
            .filter(ListedProgram::enabled)
            .map(event -> event.name().key())
            .collect(toSet());
    try (Session session = target().session()) {
      LivePrograms live = new LivePrograms(session, target().name());
      programs
          .definitions()
          .forEach(
              (program, wanted) -> {
                ProgramName name = program.name();
                StoredProgram found = live.read(name.type(), name.name()).orElse(null);
                boolean equal =
                    found != null && ProgramText.satisfies(ProgramText.disabled(found), wanted);
                boolean enabledOnTarget = move.switchesEvents() && running.contains(name.key());
                if (found == null || (mayReplace(name) && (!equal || enabledOnTarget))) {
                  toCreate.put(name, wanted);
                } else if (!equal) {
                  throw refusal(
                      "%s has a %s whose text, definer or settings differ from the source's."
                          .formatted(target(), name),
                      "Make the two equal, or drop it there, which also drops the grants on it.");
                } else if (enabledOnTarget) {
                  throw refusal(
                      "The %s is enabled on %s, so it would run on both sides."
                          .formatted(name, target()),
                      "Disable it there.");
                }
              });
    }
    return toCreate;
  }

  /**
   * A program that the move created may be replaced. So may an event in the revert of a whole
   * database. The old source's routines may not, because that would drop the grants on them.
   */
  private boolean mayReplace(ProgramName name) {
    return (move.isRevert() && move.switchesEvents() && name.type() == ProgramHeader.Type.EVENT)
        || shard.journal().programs().stream().anyMatch(owned -> owned.key().equals(name.key()));
  }

  private void create(ProgramName name, StoredProgram definition) {
    ProgramChange change = new ProgramChange(name.type(), name.name(), null, definition);
    try (Session session = target().session()) {
      change.apply(target(), session);
      if (StoredProgram.read(session, name.type(), new TableName(target().name(), name.name()))
          .isEmpty()) {
        throw refusal(
            "%s dropped the %s at once, because its schedule has ended.".formatted(target(), name),
            "Drop it on the source, or give it ON COMPLETION PRESERVE.");
      }
    } catch (SqlError e) {
      if (!e.isDenied()) {
        e.throwIfEnvironmental();
      }
      throw refusal(
          "%s refuses to create the %s: %s.".formatted(target(), name, e.unredactedMessage()),
          "Change the program on the source, or the target's grants or settings.");
    }
  }

  /** The move stalls and does not fail, which would discard any rows that it has copied. */
  private static Problem refusal(String cause, String remedy) {
    return Problem.needsAction(Reason.ProgramRefused, cause).withRemedy(remedy);
  }

  /** Drops the programs that the move created. */
  public void discard() {
    shard.journal().programs().forEach(this::drop);
  }

  private void drop(ProgramName program) {
    try (Session session = target().ddlSession()) {
      session.execute("DROP %s IF EXISTS %s".formatted(program.type(), Sql.name(program.name())));
    }
  }
}
