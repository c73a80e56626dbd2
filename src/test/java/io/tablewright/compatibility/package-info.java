/**
 * Checks that today's build opens what each pinned release stored, and still offers what it
 * offered. {@code dev/pin} records a release in {@code src/test/resources/compatibility/releases}.
 *
 * <p>Nothing here imports a class of the product: it is driven as packaged, through Kubernetes,
 * SQL, HTTP and the command line. A refactoring must therefore pass these tests unchanged.
 */
package io.tablewright.compatibility;
