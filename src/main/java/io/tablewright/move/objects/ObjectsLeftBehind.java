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

/** What a source has that the targets will lack, at least under that name. */
record ObjectsLeftBehind(Set<String> names, UnaryOperator<String> fold) {
  /** The tables that stay behind or are renamed. */
  static ObjectsLeftBehind read(OwnedDatabase source, MoveLayout layout) {
    Set<String> names =
        new HashSet<>(source.read(session -> new Catalog(session).tables(source.name())));
    layout.movedTables().stream()
        .filter(item -> item.name().equals(item.finalName()))
        .map(MoveLayout.MovedTable::name)
        .forEach(names::remove);
    return new ObjectsLeftBehind(names, source.server()::fold);
  }

  /** The first of them that the statements use as a table of their own database. */
  Optional<String> firstUsedBy(List<Token> tokens) {
    return ObjectReferenceScanner.scan(tokens).stream()
        .filter(used -> used.kind() == ObjectReference.Kind.TABLE && used.database().isEmpty())
        .map(used -> fold.apply(used.name()))
        .filter(names::contains)
        .findFirst();
  }
}
