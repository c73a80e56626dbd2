package io.tablewright.script.plan;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.migration.request.ChangeMethod;
import io.tablewright.migration.request.DdlSettings;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.RowStatementReader;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.script.record.SessionState;
import io.tablewright.script.session.UserSession;
import io.tablewright.script.statement.Script;
import io.tablewright.script.statement.ScriptPart;
import io.tablewright.script.statement.StatementKind;
import io.tablewright.transfer.plan.Plan;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds the data statements that run in a copy, together with the table changes around them.
 *
 * <ol>
 *   <li>Take the next parts, as long as they are table changes, or data statements of a form that a
 *       copy can run.
 *   <li>Stop before a data statement that is small and whose table is not copied anyway.
 *   <li>Plan those parts as one migration. If that is refused, take the longest beginning that is
 *       accepted and whose data statements are all large.
 * </ol>
 *
 * @param isLarge whether a data statement examines too many rows for one transaction
 * @param notes receives the reason why a large statement cannot run in a copy
 */
record CopiedStatements(
    ScratchSchema scratch,
    Script script,
    UserSession user,
    Predicate<SqlStatement> isLarge,
    Consumer<String> notes) {
  private static final Logger LOG = LoggerFactory.getLogger(CopiedStatements.class);
  private static final int MAX_PARTS = 32;

  /** A comment after the first word, with which a user asks for batches. */
  private static final Pattern ASKS_FOR_BATCHES =
      Pattern.compile("(?i)\\w+\\s*/\\*\\s*batches\\s*\\*/");

  /** Settings that change a statement's effect, and that a copy does not have. */
  private static final Set<String> OTHER_SETTINGS =
      Set.of("div_precision_increment", "lc_time_names", "sql_auto_is_null", "sql_safe_updates");

  /** Parts that run as one migration. */
  record Group(ScriptPart part, Plan plan) {}

  /** The group that begins with the first of these parts, if there is one. */
  Optional<Group> at(List<ScriptPart> rest) {
    List<ScriptPart> parts =
        rest.stream()
            .filter(part -> part.kind().hasEffect() || part.kind() == StatementKind.SESSION)
            .limit(MAX_PARTS)
            .takeWhile(
                part ->
                    part.kind() == StatementKind.TABLE_CHANGE
                        || part.statements().stream().allMatch(this::hasCopiedForm))
            .toList();
    if (!rest.get(0).kind().hasEffect()
        || dataOf(parts).findAny().isEmpty()
        || !hasUsualSettings()) {
      return Optional.empty();
    }
    Set<SqlStatement> large = dataOf(parts).filter(isLarge).collect(toSet());
    Set<String> copied = dataOf(parts).allMatch(large::contains) ? Set.of() : copiedAnyway(parts);
    List<ScriptPart> wanted =
        upTo(parts, statement -> large.contains(statement) || copied.contains(tableOf(statement)));
    if (wanted.size() < parts.size() && !dataOf(wanted).allMatch(large::contains)) {
      // The statement that copies a table may be among the parts that were left out.
      Set<String> stillCopied = copiedAnyway(wanted);
      wanted =
          upTo(
              wanted,
              statement -> large.contains(statement) || stillCopied.contains(tableOf(statement)));
    }
    Optional<Group> whole = plan(wanted, large);
    if (whole.isPresent()) {
      return whole;
    }
    List<ScriptPart> needed = upTo(wanted, large::contains);
    Optional<Group> longest = Optional.empty();
    for (int size = 1; size <= Math.min(needed.size(), wanted.size() - 1); size++) {
      Optional<Group> group = plan(needed.subList(0, size), large);
      if (group.isEmpty() && dataOf(needed.subList(0, size)).findAny().isPresent()) {
        break;
      }
      longest = group;
    }
    return longest;
  }

  /** The parts before the first whose data statement fails the test. */
  private static List<ScriptPart> upTo(List<ScriptPart> parts, Predicate<SqlStatement> test) {
    return parts.stream().takeWhile(part -> dataOf(List.of(part)).allMatch(test)).toList();
  }

  private static Stream<SqlStatement> dataOf(List<ScriptPart> parts) {
    return parts.stream()
        .filter(part -> part.kind() == StatementKind.DATA)
        .flatMap(part -> part.statements().stream());
  }

  private boolean hasCopiedForm(SqlStatement statement) {
    return RowStatementReader.read(statement, "", name -> name).isPresent()
        && !ASKS_FOR_BATCHES.matcher(statement.text()).lookingAt();
  }

  private boolean hasUsualSettings() {
    SessionState state = user.state();
    DdlSettings settings = state.ddlSettings();
    return Collections.disjoint(state.settings().keySet(), OTHER_SETTINGS)
        && settings.clientCharset().equals(DdlSettings.DEFAULT.clientCharset())
        && settings.collation().equals(DdlSettings.DEFAULT.collation());
  }

  private String tableOf(SqlStatement statement) {
    return scratch.parse(List.of(statement)).get(0).target().table();
  }

  /**
   * The tables that the table changes among the parts would copy by themselves. Changes that one
   * copy cannot repeat without the data statements between them, such as two conversions of a
   * column, are taken to copy their tables.
   */
  private Set<String> copiedAnyway(List<ScriptPart> parts) {
    List<SqlStatement> changes =
        parts.stream()
            .filter(part -> part.kind() == StatementKind.TABLE_CHANGE)
            .flatMap(part -> part.statements().stream())
            .toList();
    if (changes.isEmpty()) {
      return Set.of();
    }
    return tryPlan(changes, _refusal -> {})
        .map(
            plan ->
                plan.steps().stream()
                    .filter(step -> step.method().equals(ChangeMethod.Copy.name()))
                    .map(Plan.Step::table))
        .orElseGet(
            () ->
                scratch.parse(changes).stream()
                    .flatMap(change -> change.targets().stream())
                    .map(TableName::table))
        .collect(toSet());
  }

  private Optional<Group> plan(List<ScriptPart> parts, Set<SqlStatement> large) {
    if (dataOf(parts).findAny().isEmpty()) {
      return Optional.empty();
    }
    ScriptPart joined = script.copiedPart(parts.get(0).from(), parts.get(parts.size() - 1).to());
    return tryPlan(
            joined.statements(),
            refusal -> {
              if (parts.size() == 1 && large.contains(joined.first())) {
                notes.accept(
                    "The statement at %s cannot run in a copy. %s"
                        .formatted(joined.first().place(), refusal.cause()));
              }
            })
        .map(plan -> new Group(joined, plan));
  }

  private Optional<Plan> tryPlan(List<SqlStatement> statements, Consumer<Problem> onRefusal) {
    try {
      return Optional.of(
          scratch.plan(
              scratch.parse(statements), user.serverSettings(), user.state().ddlSettings()));
    } catch (Problem refusal) {
      if (refusal.severity() != Problem.Severity.FAIL) {
        throw refusal;
      }
      LOG.debug(
          "The statements from {} on are not one migration: {}",
          statements.get(0),
          refusal.cause());
      onRefusal.accept(refusal);
      return Optional.empty();
    }
  }
}
