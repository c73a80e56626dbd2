package io.tablewright.schema.diff;

import static java.util.stream.Collectors.toCollection;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.diff.declaration.DeclaredObject;
import io.tablewright.schema.diff.declaration.DeclaredStatement;
import io.tablewright.schema.diff.definition.DependencyOrder;
import io.tablewright.schema.diff.definition.TokenText;
import io.tablewright.schema.diff.definition.ViewText;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.program.FunctionStubs;
import io.tablewright.schema.program.ProgramChange;
import io.tablewright.schema.program.ProgramTrials;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Finds the declared views that are missing or differ, and orders their statements so that each
 * view follows those that it selects from. MySQL rewrites a view's query, so the views are created
 * in the scratch database and compared as printed.
 */
final class ViewDiffer {
  private final Map<String, DeclaredObject> declared;
  private final LiveSchema live;
  private final Set<String> undeclared;
  private final ScratchDatabase scratch;
  private final UnaryOperator<String> fold;
  private final Set<String> functions;
  private FunctionStubs stubs = FunctionStubs.NONE;

  /** The views to create in the scratch database, with the names that occur in each. */
  private final Map<String, Set<String>> namesUsedByView = new LinkedHashMap<>();

  /** {@code undeclared} are the live tables and views that stay, which views may select from. */
  ViewDiffer(
      Map<String, DeclaredObject> declared,
      LiveSchema live,
      Set<String> undeclared,
      ScratchDatabase scratch,
      UnaryOperator<String> fold) {
    this.declared = declared;
    this.live = live;
    this.undeclared = undeclared;
    this.scratch = scratch;
    this.fold = fold;
    functions =
        declared.values().stream().anyMatch(DeclaredObject::isView) ? live.functions() : Set.of();
  }

  /**
   * The CREATE OR REPLACE VIEW statements. The scratch database is skipped if nothing else changes
   * and every view is declared exactly as MySQL prints it.
   */
  List<String> statements(
      boolean nothingElseChanges, List<ProgramChange> programs, ProgramTrials trials) {
    List<DeclaredObject> views = declared.values().stream().filter(DeclaredObject::isView).toList();
    List<ProgramChange> changed =
        programs.stream().filter(change -> change.type() == ProgramHeader.Type.FUNCTION).toList();
    changed.stream()
        .filter(ProgramChange::drops)
        .forEach(dropped -> views.forEach(view -> refuseCall(view, dropped)));
    if (views.isEmpty()
        || (nothingElseChanges
            && changed.isEmpty()
            && views.stream().allMatch(this::isWrittenAsPrinted))) {
      return List.of();
    }
    stubs = trials.stubFunctions(changed);
    views.forEach(view -> prepare(view.name()));
    List<String> statements = new ArrayList<>();
    for (String name : createAll()) {
      DeclaredObject view = declared.get(name);
      if (view != null) {
        ViewText wanted = printed(name).definedBy(view.view().orElseThrow().definer());
        if (!isWrittenAsPrinted(view) && !matchesLive(name, wanted)) {
          statements.add(wanted.statement(TableName.unqualified(name)));
        }
      }
    }
    return statements;
  }

  private static void refuseCall(DeclaredObject view, ProgramChange dropped) {
    List<Token> tokens = view.create().tail();
    if (IntStream.range(0, tokens.size())
        .anyMatch(
            i -> isCall(tokens, i) && tokens.get(i).name().equalsIgnoreCase(dropped.name()))) {
      throw view.create()
          .failure(
              Reason.InvalidSql,
              "View %s calls %s, which is not declared and would be pruned."
                  .formatted(view.name(), dropped))
          .withRemedy("Declare the function.");
    }
  }

  private static boolean isCall(List<Token> tokens, int at) {
    return tokens.get(at).isName() && at + 1 < tokens.size() && tokens.get(at + 1).is("(");
  }

  private ViewText printed(String name) {
    return scratch.view(name, stubs);
  }

  private boolean isWrittenAsPrinted(DeclaredObject view) {
    return live.views().contains(view.name())
        && live.view(view.name())
            .satisfies(new ViewText(view.view().orElseThrow(), view.create().tail()));
  }

  /**
   * Whether the live view is the wanted view. A view that was created from printed text is not
   * always printed the same way again, so the wanted text is also compared after a second round
   * trip.
   */
  private boolean matchesLive(String name, ViewText wanted) {
    if (!live.views().contains(name)) {
      return false;
    }
    ViewText actual = live.view(name);
    return actual.satisfies(wanted)
        || (copy(name, wanted)
            && actual.satisfies(printed(name).definedBy(wanted.header().definer())));
  }

  /**
   * Creates the table with this name in the scratch database, or queues the view and prepares every
   * name in its query. A column that has a table's name causes needless but harmless work.
   */
  private void prepare(String name) {
    DeclaredObject written = declared.get(name);
    if (written != null && !written.isView()) {
      scratch.create(written);
    } else if (written == null && undeclared.contains(name) && live.tables().contains(name)) {
      scratch.createLikeLive(name);
    } else if ((written != null || undeclared.contains(name))
        && !namesUsedByView.containsKey(name)) {
      List<Token> body = written == null ? live.view(name).body() : written.create().tail();
      Set<String> names =
          body.stream()
              .filter(Token::isName)
              .map(token -> fold.apply(token.name()))
              .collect(toCollection(TreeSet::new));
      namesUsedByView.put(name, names);
      names.forEach(this::prepare);
    }
  }

  /**
   * Creates the queued views, and returns their names in the order of creation. Dependencies are
   * only guessed from names, so a view that MySQL refuses is retried after the others.
   */
  private List<String> createAll() {
    List<String> pending =
        DependencyOrder.of(
            namesUsedByView.keySet(), name -> namesUsedByView.getOrDefault(name, Set.of()));
    List<String> created = new ArrayList<>();
    while (true) {
      List<String> refused = new ArrayList<>();
      List<Problem> problems = new ArrayList<>();
      for (String name : pending) {
        DeclaredObject view = declared.get(name);
        Optional<Problem> problem = view == null ? Optional.empty() : create(view);
        problem.ifPresent(problems::add);
        boolean exists = view == null ? copy(name, live.view(name)) : problem.isEmpty();
        (exists ? created : refused).add(name);
      }
      if (problems.isEmpty()) {
        return created;
      }
      if (refused.size() == pending.size()) {
        throw problems.get(0);
      }
      pending = refused;
    }
  }

  private Optional<Problem> create(DeclaredObject view) {
    DeclaredStatement create = view.create();
    return scratch.tryCreate(
        create.with(create.head(), withQualifiedFunctions(create.tail())), view.name());
  }

  private boolean copy(String name, ViewText text) {
    return scratch.tryCreate(
        new ViewText(text.header(), withQualifiedFunctions(text.body())), name);
  }

  /**
   * Qualifies calls of stored functions with the live database, because the scratch database has no
   * functions.
   */
  private List<Token> withQualifiedFunctions(List<Token> tokens) {
    List<Token> result = new ArrayList<>();
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.get(i);
      Optional<String> stub = isCall(tokens, i) ? stubs.of(token.name()) : Optional.empty();
      if (stub.isPresent()
          || (isCall(tokens, i) && functions.contains(TokenText.lower(token.name())))) {
        result.add(new Token(Token.Kind.QUOTED_NAME, Sql.name(live.database()), token.start()));
        result.add(new Token(Token.Kind.SYMBOL, ".", token.start() - 1));
      }
      result.add(stub.map(name -> new Token(Token.Kind.WORD, name, token.start())).orElse(token));
    }
    return result;
  }
}
