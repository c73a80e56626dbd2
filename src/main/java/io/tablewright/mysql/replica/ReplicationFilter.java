package io.tablewright.mysql.replica;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.sql.TableName;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The filter rules of one replication channel, or of a primary's binlog, evaluated as MySQL does.
 * The database rules come first. They test a row's own database, but a DDL statement's default
 * database. The table rules then test the tables that are written, and the first match decides.
 *
 * @param rules the values of each rule that is set
 * @param foldsNames whether the server compares names without regard to letter case
 */
public record ReplicationFilter(Map<Rule, List<String>> rules, boolean foldsNames) {
  /** The kinds of rule. */
  public enum Rule {
    DO_DB,
    IGNORE_DB,
    DO_TABLE,
    IGNORE_TABLE,
    WILD_DO_TABLE,
    WILD_IGNORE_TABLE,
    REWRITE_DB
  }

  private static final Pattern WILDCARD_PART = Pattern.compile("(?s)\\\\.|.");

  /** Reads the rules as the server prints them: comma-separated, and empty if not set. */
  static ReplicationFilter parse(Function<Rule, String> printed, boolean foldsNames) {
    Map<Rule, List<String>> rules = new EnumMap<>(Rule.class);
    for (Rule rule : Rule.values()) {
      String text = printed.apply(rule);
      if (!text.isEmpty()) {
        // A rewrite rule is printed as (from,to).
        rules.put(rule, List.of(text.split(rule == Rule.REWRITE_DB ? "(?<=\\))," : ",")));
      }
    }
    return new ReplicationFilter(rules, foldsNames);
  }

  public boolean isEmpty() {
    return rules.isEmpty();
  }

  /** Whether changes to the table's rows pass. */
  public boolean passes(TableName table) {
    return passesStatement(table.database(), table);
  }

  /** Whether a DDL statement on the table passes, if it runs with that default database. */
  public boolean passesStatement(String defaultDatabase, TableName table) {
    String name = table.toString();
    if (!passesDatabaseRules(defaultDatabase)) {
      return false;
    }
    if (lists(Rule.DO_TABLE, name) || lists(Rule.IGNORE_TABLE, name)) {
      return lists(Rule.DO_TABLE, name);
    }
    return passesWildcards(name) && (matches(Rule.WILD_DO_TABLE, name) || !has(Rule.DO_TABLE));
  }

  /** Whether CREATE DATABASE passes. The wildcards count only if no database rule is set. */
  public boolean passesDatabase(String database) {
    return (has(Rule.DO_DB) || has(Rule.IGNORE_DB))
        ? passesDatabaseRules(database)
        : passesWildcards(database + ".");
  }

  /** Whether the database's rows are applied to a database of another name. */
  public boolean rewrites(String database) {
    return values(Rule.REWRITE_DB)
        .anyMatch(pair -> fold(pair).startsWith("(" + fold(database) + ","));
  }

  /** Whether a statement about a stored program passes, to which no table rule applies. */
  boolean passesDatabaseRules(String database) {
    return has(Rule.DO_DB) ? lists(Rule.DO_DB, database) : !lists(Rule.IGNORE_DB, database);
  }

  private boolean passesWildcards(String name) {
    return matches(Rule.WILD_DO_TABLE, name)
        || !(matches(Rule.WILD_IGNORE_TABLE, name) || has(Rule.WILD_DO_TABLE));
  }

  private boolean has(Rule rule) {
    return rules.containsKey(rule);
  }

  private Stream<String> values(Rule rule) {
    return rules.getOrDefault(rule, List.of()).stream();
  }

  private boolean lists(Rule rule, String name) {
    return values(rule).map(this::fold).anyMatch(fold(name)::equals);
  }

  private boolean matches(Rule rule, String name) {
    return values(rule).anyMatch(pattern -> matchesLike(fold(pattern), fold(name)));
  }

  /** Tracks the lengths of the name's prefixes that match, so that no pattern can take long. */
  private static boolean matchesLike(String pattern, String name) {
    int[] characters = name.codePoints().toArray();
    BitSet matched = new BitSet();
    matched.set(0);
    for (Matcher parts = WILDCARD_PART.matcher(pattern); parts.find() && !matched.isEmpty(); ) {
      String part = parts.group();
      BitSet next = new BitSet();
      if (part.equals("%")) {
        next.set(matched.nextSetBit(0), characters.length + 1);
      } else {
        int wanted = part.codePointBefore(part.length());
        matched.stream()
            .filter(at -> at < characters.length && (part.equals("_") || characters[at] == wanted))
            .forEach(at -> next.set(at + 1));
      }
      matched = next;
    }
    return matched.get(characters.length);
  }

  private String fold(String name) {
    return foldsNames ? name.toLowerCase(Locale.ROOT) : name;
  }

  /**
   * The rules as server options, such as {@code replicate-do-db=shop}.
   *
   * @param prefix {@code replicate} or {@code binlog}
   */
  public String asOptions(String prefix) {
    return rules.entrySet().stream()
        .map(
            rule ->
                "%s-%s=%s"
                    .formatted(
                        prefix,
                        rule.getKey().name().toLowerCase(Locale.ROOT).replace('_', '-'),
                        String.join(",", rule.getValue())))
        .collect(joining(" "));
  }
}
