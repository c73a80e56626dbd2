/**
 * The plan that a user reads before a job runs, its estimate of time and space, and the check that
 * the user has agreed to it. A plan's hash depends only on what will be done, so an approval stays
 * valid when estimates change and across releases.
 */
@NullMarked
package io.tablewright.transfer.plan;

import org.jspecify.annotations.NullMarked;
