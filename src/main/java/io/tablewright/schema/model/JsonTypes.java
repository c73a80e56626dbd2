package io.tablewright.schema.model;

import static java.util.stream.Collectors.joining;

import java.util.stream.Stream;

/**
 * Builds SQL that lists the type of each value in a JSON document. A document's text does not show
 * which strings are dates or which numbers are decimals, so equal text does not prove equal
 * documents.
 */
public final class JsonTypes {
  /** The query nests a document two levels deeper, and MySQL allows 100 levels. */
  private static final int MAX_DEPTH = 98;

  private JsonTypes() {}

  /**
   * SQL that is true only if two documents have the same text and the same types. It is faster than
   * {@link #of}, but its lists can be compared only on one server.
   */
  public static String sameDocument(String left, String right) {
    return "CAST(%1$s AS BINARY) = CAST(%2$s AS BINARY) AND JSON_TYPE(%1$s) = JSON_TYPE(%2$s)"
            .formatted(left, right)
        + Stream.of("$**.*", "$**[*]")
            .map(path -> " AND " + typesAt(left, path) + " = " + typesAt(right, path))
            .collect(joining());
  }

  private static String typesAt(String document, String path) {
    return "(SELECT IFNULL(GROUP_CONCAT(tw_place, JSON_TYPE(tw_value)), '') FROM JSON_TABLE(%s, '%s' COLUMNS (tw_place FOR ORDINALITY, tw_value JSON PATH '$')) tw_values)"
        .formatted(document, path);
  }

  /**
   * An expression for the types of all values in {@code document}. JSON nulls are left out, because
   * MySQL versions treat them differently.
   */
  public static String of(String document) {
    return """
    IFNULL((SELECT GROUP_CONCAT(NULLIF(JSON_TYPE(tw_value), 'NULL') ORDER BY tw_place) \
    FROM JSON_TABLE(JSON_EXTRACT(JSON_ARRAY(IF(JSON_DEPTH(%1$s) > %2$d, NULL, %1$s)), '$**.*', '$**[*]'), \
    '$[*]' COLUMNS (tw_place FOR ORDINALITY, tw_value JSON PATH '$')) tw_values), '')\
    """
        .formatted(document, MAX_DEPTH);
  }
}
