/**
 * Turns a resource's spec, with the Keyspaces, Secrets and ConfigMaps that it names, into the
 * engine's job.
 *
 * <p>It only reads. Secrets are read one at a time by name, never listed or watched, and used only
 * if they carry the credentials label.
 */
@NullMarked
package io.tablewright.binding.spec;

import org.jspecify.annotations.NullMarked;
