package io.tablewright.migration.declared;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Digests;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.LivePrograms;
import io.tablewright.schema.program.ProgramChange;
import io.tablewright.schema.program.ProgramName;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** Detects drift in the stored programs of a declared schema, by a digest of each. Only reads. */
public final class ProgramDrift {
  /** A live program. Only a trigger has a table. */
  private record Found(ProgramName name, String table, String digest) {}

  private ProgramDrift() {}

  /**
   * The digest for each of these {@link ProgramName#key}s, which is empty if the program is
   * missing.
   */
  public static Map<String, String> record(LivePrograms live, Collection<String> declared) {
    Map<String, String> digests = new TreeMap<>();
    declared.forEach(key -> digests.put(key, ""));
    read(live, digests.keySet())
        .forEach(found -> digests.replace(found.name().key(), found.digest()));
    return digests;
  }

  /**
   * The digests after a swap. Those of other programs stay, so that a change during the copy is
   * drift.
   */
  public static Map<String, String> afterSwap(
      LivePrograms live,
      Map<String, String> planned,
      Set<TableName> changedTables,
      List<ProgramChange> changes) {
    Set<String> changed =
        changes.stream()
            .map(change -> new ProgramName(change.type(), change.name()).key())
            .collect(toSet());
    Map<String, String> digests = new TreeMap<>(planned);
    for (Found found : read(live, planned.keySet())) {
      if (changed.contains(found.name().key())
          || changedTables.contains(new TableName(live.database(), found.table()))) {
        digests.replace(found.name().key(), found.digest());
      }
    }
    return digests;
  }

  /**
   * Returns a sentence for each program that has changed, is gone or, with {@code prune}, is not
   * declared.
   */
  static List<String> find(
      LivePrograms live, Map<String, String> expected, boolean prune, Endpoint shard) {
    List<String> sentences = new ArrayList<>();
    Set<String> missing = new TreeSet<>(expected.keySet());
    for (Found found : read(live, expected.keySet())) {
      String digest = expected.get(found.name().key());
      missing.remove(found.name().key());
      if (digest == null ? prune : !digest.equals(found.digest())) {
        sentences.add(
            "The %s on %s %s."
                .formatted(
                    found.name(), shard, digest == null ? "is not declared" : "has changed"));
      }
    }
    missing.forEach(key -> sentences.add("The %s on %s is gone.".formatted(key, shard)));
    return sentences;
  }

  private static List<Found> read(LivePrograms live, Set<String> declared) {
    List<Found> found = new ArrayList<>();
    for (ProgramName name : live.names()) {
      // The account may not be allowed to read a program that is not declared.
      Optional<String> digest =
          declared.contains(name.key())
              ? live.read(name.type(), name.name()).map(program -> digest(program, ""))
              : Optional.of("");
      digest.ifPresent(value -> found.add(new Found(name, "", value)));
    }
    live.triggers()
        .forEach(
            (table, triggers) -> {
              Map<String, String> previous = new HashMap<>();
              for (Trigger trigger : triggers) {
                ProgramName name = new ProgramName(ProgramHeader.Type.TRIGGER, trigger.name());
                found.add(
                    new Found(
                        name,
                        table,
                        digest(
                            trigger.asProgram(table),
                            previous.getOrDefault(trigger.firing(), ""))));
                if (declared.contains(name.key())) {
                  previous.put(trigger.firing(), trigger.name());
                }
              }
            });
    return found;
  }

  /** {@code follows} is the declared trigger that fires before this one, or empty. */
  private static String digest(StoredProgram program, String follows) {
    return Digests.of(
        List.of(
            program.create(), program.sqlMode(), program.timeZone(), program.collation(), follows));
  }
}
