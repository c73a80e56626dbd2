package io.tablewright.schema.diff;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.schema.diff.declaration.RenameHint;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * Finds which rename hints are still to be carried out, among the tables of a database or among the
 * columns of a table. Hints are read in their order, so one name may be renamed again or reused.
 */
final class RenameHints {
  private final List<RenameHint> hints;
  private final UnaryOperator<String> fold;
  private final Set<String> declared;

  /** Each live name, by what it is called after the hints read so far. */
  private final Map<String, String> origins = new LinkedHashMap<>();

  private RenameHints(
      List<RenameHint> hints,
      Collection<String> live,
      Collection<String> declared,
      UnaryOperator<String> fold) {
    this.hints = hints;
    this.fold = fold;
    this.declared = declared.stream().map(fold).collect(toSet());
    live.stream().map(fold).forEach(name -> origins.put(name, name));
  }

  /** New names by old ones, both folded. Throws a {@link Problem} for a hint that does not fit. */
  static Map<String, String> pending(
      List<RenameHint> hints,
      Collection<String> live,
      Collection<String> declared,
      UnaryOperator<String> fold) {
    RenameHints state = new RenameHints(hints, live, declared, fold);
    for (int i = 0; i < hints.size(); i++) {
      state.follow(i);
    }
    Map<String, String> pending = new LinkedHashMap<>();
    state.origins.forEach(
        (name, origin) -> {
          if (!name.equals(origin)) {
            pending.put(origin, name);
          }
        });
    return pending;
  }

  static Problem invalidHint(RenameHint hint, String why) {
    return Problem.failure(
            Reason.InvalidSql, "The hint %s in renames does not fit: %s.".formatted(hint, why))
        .nothingChanged()
        .withRemedy("Correct the hint, or remove it.");
  }

  private String oldName(RenameHint hint) {
    return fold.apply(requireNonNullElse(hint.from(), hint.table()));
  }

  private void follow(int position) {
    RenameHint hint = hints.get(position);
    String from = oldName(hint);
    String to = fold.apply(hint.to());
    Set<String> laterNames = new HashSet<>(Set.of(to));
    String lastName = to;
    boolean reused = declared.contains(from);
    for (RenameHint later : hints.subList(position + 1, hints.size())) {
      reused |= oldName(later).equals(from);
      if (oldName(later).equals(lastName)) {
        lastName = fold.apply(later.to());
        laterNames.add(lastName);
      }
    }
    laterNames.remove(from);
    String kind = hint.from() == null ? "table" : "column";
    String origin = origins.get(from);
    if (laterNames.stream().anyMatch(origins::containsKey)) {
      if (origin != null && !reused) {
        throw invalidHint(
            hint,
            "both %s and %s exist, and only a %s that is declared can stay"
                .formatted(from, to, kind));
      }
    } else if (origin == null) {
      // With nothing that the hint could have meant, the declared name is simply new here.
      boolean isNew =
          declared.contains(lastName)
              && (origins.isEmpty()
                  || (hint.from() == null && declared.containsAll(origins.keySet())));
      if (!isNew) {
        throw invalidHint(
            hint, "there is neither a %s %s nor a %s %s".formatted(kind, from, kind, to));
      }
    } else if (declared.contains(lastName)) {
      origins.remove(from);
      origins.put(to, origin);
    } else {
      throw invalidHint(hint, "no %s %s is declared".formatted(kind, lastName));
    }
  }
}
