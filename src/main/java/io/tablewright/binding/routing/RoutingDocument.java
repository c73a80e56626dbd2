package io.tablewright.binding.routing;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.move.request.MoveSelection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Edits {@code routing.json}, a list of routes of which an application uses the first that matches.
 */
public final class RoutingDocument {
  private static final int VERSION = 1;
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  private RoutingDocument() {}

  /**
   * Returns the document with the moved rows routed to the target. A route that also covers other
   * rows is kept, and a narrower route is inserted before it.
   *
   * @param document the current document, or an empty text
   * @throws IllegalArgumentException if the document cannot be used. The message says what is wrong
   *     with it, such as "is not JSON"
   */
  public static String after(RoutingChange move, String document) {
    ObjectNode root = read(document);
    Route implied = Route.implied(move.from());
    Map<List<Object>, JsonNode> routes = new LinkedHashMap<>();
    for (JsonNode node : root.path("routes")) {
      Route route = new Route((ObjectNode) node);
      route.after(move).ifPresent(moved -> routes.putIfAbsent(moved.matchKey(), moved.node()));
      routes.putIfAbsent(route.matchKey(), node);
    }
    if (!routes.containsKey(implied.matchKey())) {
      implied.after(move).ifPresent(moved -> routes.putIfAbsent(moved.matchKey(), moved.node()));
    }
    root.putArray("routes").addAll(routes.values());
    return root.toPrettyString() + "\n";
  }

  /**
   * Whether an application that follows the document would look for some of the moved rows on the
   * source. It would also do so without a route, or with a document that it cannot read.
   */
  public static boolean leadsToSource(
      RoutingChange move, MoveSelection selection, String document) {
    List<Route> routes;
    try {
      routes =
          read(document)
              .path("routes")
              .valueStream()
              .map(node -> new Route((ObjectNode) node))
              .toList();
    } catch (IllegalArgumentException _unreadable) {
      return true;
    }
    List<Optional<String>> tenants =
        move.tenant() == null
            ? List.of(Optional.empty())
            : move.tenant().values().stream().map(Optional::of).toList();
    return tenants.stream()
        .anyMatch(
            tenant ->
                movedTables(selection)
                    .anyMatch(
                        table ->
                            routes.stream()
                                .filter(
                                    route -> route.matches(move.from().keyspace(), table, tenant))
                                .findFirst()
                                .map(route -> route.leadsTo(move.from()))
                                .orElse(true)));
  }

  /** Returns a test for each table that the move names, or one for all if it has only patterns. */
  private static Stream<Predicate<String>> movedTables(MoveSelection selection) {
    Predicate<String> moved =
        table -> selection.includes(table, name -> name.toLowerCase(Locale.ROOT));
    List<String> named =
        selection.include().stream()
            .filter(name -> !MoveSelection.isPattern(name))
            .filter(moved)
            .toList();
    if (selection.isEveryTable()) {
      return Stream.of(_table -> false);
    }
    return named.isEmpty()
        ? Stream.of(moved)
        : named.stream().<Predicate<String>>map(name -> name::equalsIgnoreCase);
  }

  private static ObjectNode read(String document) {
    if (document.isBlank()) {
      return JSON.createObjectNode().put("version", VERSION);
    }
    JsonNode root;
    try {
      root = JSON.readTree(document);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException("is not JSON", e);
    }
    if (!(root instanceof ObjectNode object)
        || !root.path("version").isInt()
        || !root.path("routes").isArray()
        || !root.path("routes").valueStream().allMatch(JsonNode::isObject)) {
      throw new IllegalArgumentException("lacks a version or a list of routes");
    }
    if (root.path("version").asInt() != VERSION) {
      throw new IllegalArgumentException(
          "has version %s, and this release of Tablewright writes version %d"
              .formatted(root.path("version"), VERSION));
    }
    return object;
  }
}
