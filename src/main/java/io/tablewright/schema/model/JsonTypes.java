package io.tablewright.schema.model;

/** What the text of a JSON document leaves out: which strings are dates, which numbers decimals. */
public final class JsonTypes {
  /** Listing a document's values nests it two levels deeper, and MySQL allows a hundred. */
  private static final int DEEPEST = 98;

  private JsonTypes() {}

  /** An expression for the types of all of a document's values. Versions differ over null. */
  public static String of(String document) {
    return """
    IFNULL((SELECT GROUP_CONCAT(NULLIF(JSON_TYPE(tw_value), 'NULL') ORDER BY tw_place) \
    FROM JSON_TABLE(JSON_EXTRACT(JSON_ARRAY(IF(JSON_DEPTH(%1$s) > %2$d, NULL, %1$s)), '$**.*', '$**[*]'), \
    '$[*]' COLUMNS (tw_place FOR ORDINALITY, tw_value JSON PATH '$')) tw_values), '')\
    """
        .formatted(document, DEEPEST);
  }
}
