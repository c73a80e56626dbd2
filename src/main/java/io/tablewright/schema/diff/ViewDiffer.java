package io.tablewright.schema.diff;

import static java.util.stream.Collectors.toCollection;

import io.tablewright.common.Problem;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.diff.declaration.DeclaredObject;
import io.tablewright.schema.diff.declaration.DeclaredStatement;
import io.tablewright.schema.diff.definition.DependencyOrder;
import io.tablewright.schema.diff.definition.TokenText;
import io.tablewright.schema.diff.definition.ViewText;
import io.tablewright.schema.lexer.Token;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;

/** Finds the declared views that differ, in an order in which they can be created. */
final class ViewDiffer {
  private final Map<String, DeclaredObject> declared;
  private final LiveSchema live;
  private final Set<String> undeclared;
  private final ScratchDatabase scratch;
  private final UnaryOperator<String> fold;
  private final Set<String> functions;

  /** The views to create in the scratch database, with the names that occur in each. */
  private final Map<String, Set<String>> needs = new LinkedHashMap<>();

  /** {@code undeclared} are the live tables and views that stay, and so may be selected from. */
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

  /** Unless something else changes, views that are written as MySQL prints them need no trial. */
  List<String> statements(boolean restHolds) {
    List<DeclaredObject> views = declared.values().stream().filter(DeclaredObject::isView).toList();
    if (restHolds && views.stream().allMatch(this::isWrittenAsPrinted)) {
      return List.of();
    }
    views.forEach(view -> prepare(view.name()));
    List<String> statements = new ArrayList<>();
    for (String name : createAll()) {
      DeclaredObject view = declared.get(name);
      if (view != null) {
        ViewText wanted = scratch.view(name).definedBy(view.view().orElseThrow().definer());
        if (!isWrittenAsPrinted(view) && !holds(name, wanted)) {
          statements.add(wanted.statement(TableName.unqualified(name)));
        }
      }
    }
    return statements;
  }

  private boolean isWrittenAsPrinted(DeclaredObject view) {
    return live.views().contains(view.name())
        && live.view(view.name())
            .satisfies(new ViewText(view.view().orElseThrow(), view.create().tail()));
  }

  /** A view that was created from printed text is not always printed the same again. */
  private boolean holds(String name, ViewText wanted) {
    if (!live.views().contains(name)) {
      return false;
    }
    ViewText actual = live.view(name);
    return actual.satisfies(wanted)
        || (copy(name, wanted)
            && actual.satisfies(scratch.view(name).definedBy(wanted.header().definer())));
  }

  /** Makes sure of everything that the name may stand for. A column's name may do so needlessly. */
  private void prepare(String name) {
    DeclaredObject written = declared.get(name);
    if (written != null && !written.isView()) {
      scratch.create(written);
    } else if (written == null && undeclared.contains(name) && live.tables().contains(name)) {
      scratch.createLikeLive(name);
    } else if ((written != null || undeclared.contains(name)) && !needs.containsKey(name)) {
      List<Token> body = written == null ? live.view(name).body() : written.create().tail();
      Set<String> names =
          body.stream()
              .filter(Token::isName)
              .map(token -> fold.apply(token.name()))
              .collect(toCollection(TreeSet::new));
      needs.put(name, names);
      names.forEach(this::prepare);
    }
  }

  /** Names only suggest an order, so a view that is refused is tried again after the others. */
  private List<String> createAll() {
    List<String> waiting =
        DependencyOrder.of(needs.keySet(), name -> needs.getOrDefault(name, Set.of()));
    List<String> created = new ArrayList<>();
    while (true) {
      List<String> refused = new ArrayList<>();
      List<Problem> refusals = new ArrayList<>();
      for (String name : waiting) {
        DeclaredObject view = declared.get(name);
        Optional<Problem> refusal = view == null ? Optional.empty() : create(view);
        refusal.ifPresent(refusals::add);
        boolean exists = view == null ? copy(name, live.view(name)) : refusal.isEmpty();
        (exists ? created : refused).add(name);
      }
      if (refusals.isEmpty()) {
        return created;
      }
      if (refused.size() == waiting.size()) {
        throw refusals.get(0);
      }
      waiting = refused;
    }
  }

  private Optional<Problem> create(DeclaredObject view) {
    DeclaredStatement create = view.create();
    return scratch.tryCreate(
        create.with(create.head(), withRealFunctions(create.tail())), view.name());
  }

  private boolean copy(String name, ViewText text) {
    return scratch.tryCreate(new ViewText(text.header(), withRealFunctions(text.body())), name);
  }

  /** Stored functions exist only in the real database. */
  private List<Token> withRealFunctions(List<Token> tokens) {
    List<Token> result = new ArrayList<>();
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.get(i);
      if (token.isName()
          && functions.contains(TokenText.lower(token.name()))
          && i + 1 < tokens.size()
          && tokens.get(i + 1).is("(")) {
        result.add(new Token(Token.Kind.QUOTED_NAME, Sql.name(live.database()), token.start()));
        result.add(new Token(Token.Kind.SYMBOL, ".", token.start() - 1));
      }
      result.add(token);
    }
    return result;
  }
}
