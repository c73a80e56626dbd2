/**
 * Tests of what migrations and moves do to tables and values. Most compare the result with a twin
 * database on which MySQL ran the same statements directly.
 */
package io.tablewright.cases;
