/**
 * Shows a ChangeSet as check runs on GitHub.
 *
 * <p>No run is created twice: a run is created only if the commit has no usable run of that name,
 * and only under a permit that is kept until GitHub has answered. Names and phases are sent, but no
 * status messages, since those may hold row keys and host names.
 */
@NullMarked
package io.tablewright.operator.github;

import org.jspecify.annotations.NullMarked;
