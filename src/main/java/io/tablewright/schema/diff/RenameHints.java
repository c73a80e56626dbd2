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
 * Finds the rename hints that have not been applied yet, among the tables of a database or the
 * columns of a table. Hints stay in a manifest after they are applied, and are replayed in order,
 * so a name may be renamed again or reused.
 */
final class RenameHints {
  private final List<RenameHint> hints;
  private final UnaryOperator<String> fold;
  private final Set<String> declared;

  /** Maps a name after the hints replayed so far to the name in the live schema. */
  private final Map<String, String> liveNames = new LinkedHashMap<>();

  private RenameHints(
      List<RenameHint> hints,
      Collection<String> live,
      Collection<String> declared,
      UnaryOperator<String> fold) {
    this.hints = hints;
    this.fold = fold;
    this.declared = declared.stream().map(fold).collect(toSet());
    live.stream().map(fold).forEach(name -> liveNames.put(name, name));
  }

  /**
   * Maps each live name that must be renamed to its new name, both passed through {@code fold}.
   * Throws a {@link Problem} for a hint that matches neither the live nor the declared names.
   */
  static Map<String, String> pending(
      List<RenameHint> hints,
      Collection<String> live,
      Collection<String> declared,
      UnaryOperator<String> fold) {
    RenameHints state = new RenameHints(hints, live, declared, fold);
    for (int i = 0; i < hints.size(); i++) {
      state.replay(i);
    }
    Map<String, String> pending = new LinkedHashMap<>();
    state.liveNames.forEach(
        (name, liveName) -> {
          if (!name.equals(liveName)) {
            pending.put(liveName, name);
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

  private void replay(int position) {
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
    String liveName = liveNames.get(from);
    // If the new name or a later one exists, the hint has been applied already.
    if (laterNames.stream().anyMatch(liveNames::containsKey)) {
      if (liveName != null && !reused) {
        throw invalidHint(
            hint,
            "both %s and %s exist, and only a %s that is declared can stay"
                .formatted(from, to, kind));
      }
    } else if (liveName == null) {
      // If no live name could be the one that the hint meant, the declared name is simply new.
      boolean isNew =
          declared.contains(lastName)
              && (liveNames.isEmpty()
                  || (hint.from() == null && declared.containsAll(liveNames.keySet())));
      if (!isNew) {
        throw invalidHint(
            hint, "there is neither a %s %s nor a %s %s".formatted(kind, from, kind, to));
      }
    } else if (declared.contains(lastName)) {
      liveNames.remove(from);
      liveNames.put(to, liveName);
    } else {
      throw invalidHint(hint, "no %s %s is declared".formatted(kind, lastName));
    }
  }
}
