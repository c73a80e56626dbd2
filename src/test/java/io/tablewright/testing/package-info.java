/**
 * Fixtures that all tests share: real MySQL servers, a writer that knows which rows a table must
 * hold, and a runner that a test can drive.
 */
package io.tablewright.testing;
