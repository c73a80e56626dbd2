package io.tablewright.schema.diff.definition;

import static java.util.stream.Collectors.toSet;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * A table's PARTITION BY clause. Both components are empty for a table without partitions.
 *
 * @param scheme the tokens before the list of partitions, such as {@code PARTITION BY RANGE (id)}
 */
public record Partitioning(List<Token> scheme, List<Partition> partitions) {
  /** One partition, with its subpartitions. */
  public record Partition(String name, List<Token> tokens) {
    String signature() {
      return TokenText.folded(tokens);
    }

    /**
     * The values of a LIST partition, normalized so that values which a collation may treat as
     * equal are equal.
     */
    Set<String> values() {
      TokenCursor cursor = new TokenCursor(tokens);
      cursor.until("(");
      return TokenText.items(cursor.group()).stream()
          .map(value -> TokenText.comparable(value, Partition::withoutCaseAndAccents))
          .collect(toSet());
    }

    private static String withoutCaseAndAccents(Token token) {
      String plain =
          Normalizer.normalize(token.name(), Normalizer.Form.NFKD)
              .replaceAll("\\p{M}", "")
              .stripTrailing()
              .toUpperCase(Locale.ROOT);
      return token.kind() == Token.Kind.STRING ? "'" + plain + "'" : plain;
    }

    String sql() {
      return TokenText.text(tokens);
    }
  }

  static Partitioning parse(List<Token> tokens) {
    List<Token> scheme = new ArrayList<>();
    List<Partition> partitions = new ArrayList<>();
    TokenCursor cursor = new TokenCursor(withoutEngine(tokens));
    while (!cursor.atEnd()) {
      List<Token> group = cursor.group();
      if (group.size() > 1 && group.get(1).is("PARTITION")) {
        TokenText.items(group)
            .forEach(item -> partitions.add(new Partition(item.get(1).name(), item)));
      } else {
        scheme.addAll(group);
      }
    }
    return new Partitioning(scheme, partitions);
  }

  /** Removes each partition's ENGINE option, which always repeats the table's engine. */
  private static List<Token> withoutEngine(List<Token> tokens) {
    List<Token> kept = new ArrayList<>();
    TokenCursor cursor = new TokenCursor(tokens);
    while (!cursor.atEnd()) {
      if (cursor.accept("ENGINE", "=")) {
        cursor.next();
      } else {
        kept.add(cursor.next());
      }
    }
    return kept;
  }

  public boolean exists() {
    return !scheme.isEmpty();
  }

  /** Whether the partitioning expression reads any of these columns, given in lower case. */
  public boolean uses(Set<String> columns) {
    return scheme.stream()
        .anyMatch(token -> token.isName() && columns.contains(TokenText.lower(token.name())));
  }

  /** The partitions whose names do not occur in {@code other}. */
  public List<Partition> missingFrom(Partitioning other) {
    Set<String> names =
        other.partitions.stream().map(each -> TokenText.lower(each.name())).collect(toSet());
    return partitions.stream()
        .filter(each -> !names.contains(TokenText.lower(each.name())))
        .toList();
  }

  /**
   * Whether {@code to} is equal, or can be reached by dropping and appending partitions. False if a
   * new partition takes over values of a dropped partition, because the rows with those values are
   * meant to stay.
   */
  public boolean canDropAndAddToReach(Partitioning to) {
    if (!TokenText.folded(scheme).equals(TokenText.folded(to.scheme))) {
      return false;
    }
    List<Partition> dropped = missingFrom(to);
    List<Partition> added = to.missingFrom(this);
    List<Partition> result = new ArrayList<>(partitions);
    result.removeAll(dropped);
    result.addAll(added);
    if (!result.stream()
        .map(Partition::signature)
        .toList()
        .equals(to.partitions.stream().map(Partition::signature).toList())) {
      return false;
    }
    if (dropped.isEmpty() && added.isEmpty()) {
      return true;
    }
    if (dropped.size() == partitions.size() || !scheme.get(2).is("RANGE", "LIST")) {
      return false;
    }
    if (scheme.get(2).is("RANGE")) {
      return added.isEmpty() || !dropped.contains(partitions.get(partitions.size() - 1));
    }
    return Collections.disjoint(values(dropped), values(added));
  }

  /**
   * The RANGE partitions that {@code to} lacks and that lie between two partitions that it keeps.
   * Their values then belong to the next partition, so their rows must move there. DROP PARTITION
   * would delete those rows.
   */
  public List<Partition> mergedIn(Partitioning to) {
    if (!exists() || !scheme.get(2).is("RANGE")) {
      return List.of();
    }
    List<Partition> missing = missingFrom(to);
    int first = 0;
    int end = partitions.size();
    while (first < end && missing.contains(partitions.get(first))) {
      first++;
    }
    while (first < end && missing.contains(partitions.get(end - 1))) {
      end--;
    }
    return partitions.subList(first, end).stream().filter(missing::contains).toList();
  }

  private static Set<String> values(List<Partition> selected) {
    return selected.stream().flatMap(partition -> partition.values().stream()).collect(toSet());
  }

  public String sql() {
    return TokenText.text(scheme) + (partitions.isEmpty() ? "" : " " + list(partitions));
  }

  public static String list(List<Partition> selected) {
    return "(" + Sql.list(selected, Partition::sql) + ")";
  }
}
