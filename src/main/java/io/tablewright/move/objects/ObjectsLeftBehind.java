package io.tablewright.move.objects;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.reference.ObjectReference;
import io.tablewright.schema.reference.ObjectReferenceScanner;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * The names of a source's tables and views that the targets will lack, because they are not moved
 * or are renamed. {@code fold} gives a name as the source stores it.
 */
record ObjectsLeftBehind(Set<String> names, UnaryOperator<String> fold) {
  /** The tables that stay behind or are renamed. */
  static ObjectsLeftBehind read(OwnedDatabase source, MoveLayout layout) {
    Set<String> names =
        new HashSet<>(source.read(session -> new Catalog(session).tables(source.name())));
    layout.movedTables().stream()
        .filter(movedTable -> movedTable.name().equals(movedTable.finalName()))
        .map(MoveLayout.MovedTable::name)
        .forEach(names::remove);
    return new ObjectsLeftBehind(names, source.server()::fold);
  }

  /** The first of these names that the SQL uses as a table without naming a database. */
  Optional<String> firstUsedBy(List<Token> tokens) {
    return ObjectReferenceScanner.scan(tokens).stream()
        .filter(used -> used.kind() == ObjectReference.Kind.TABLE && used.database().isEmpty())
        .map(used -> fold.apply(used.name()))
        .filter(names::contains)
        .findFirst();
  }
}
